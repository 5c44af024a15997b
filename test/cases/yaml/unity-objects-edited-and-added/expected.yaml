%YAML 1.1
%TAG !u! tag:unity3d.com,2011:
--- !u!1 &1
GameObject:
  m_Name: a
  m_Layer: 0
  m_Text: 'a

'
--- !u!1 &-2 stripped
GameObject:
  m_Name: B
  m_Layer: 5
  m_Text: 'a

'
--- !u!1 &8
GameObject:
  m_Name: r
  m_Layer: 0
  m_Text: 'a

'
--- !u!1 &7
GameObject:
  m_Name: l
  m_Layer: 0
  m_Text: 'a

'
