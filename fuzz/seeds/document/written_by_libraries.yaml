%YAML 1.1
--- !!omap
- ? "name"
  : “A” rig — 2
- description: >2-
    folded

    text
- parameters: {? k : !!int "3", n: ! 'null', e: "1\_+\ud83d\ude00\
    \ 2"}
- q: '[1 2
    3 4]'
- r: 2*[1 2 3
    - 4; 5 6]
- s: [x: 1, v]
...
