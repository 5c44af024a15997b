%YAML 1.1
%TAG !u! tag:unity3d.com,2011:
--- !u!1 &1
GameObject:
  m_Name: a
  m_Layer: 0
  m_Text: 'a

'
--- !u!1 &3
GameObject:
  m_Name: c
  m_Layer: 0
  m_Text: 'a

'
<<<<<<< LOCAL
=======
--- !u!1 &2
GameObject:
  m_Name: b
  m_Layer: 5
  m_Text: 'a

'
>>>>>>> REMOTE
