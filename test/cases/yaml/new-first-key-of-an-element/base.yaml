- name: a
  b: 1
