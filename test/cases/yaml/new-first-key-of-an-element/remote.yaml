- name: a # r
  b: 2
