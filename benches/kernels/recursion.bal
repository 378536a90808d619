* Fibonacci's 32nd number by recursion, with a save area for each call.
MAIN     CSECT
         USING MAIN,12
         LR    12,15
         LR    11,14
         LA    13,AREAS
         LA    0,32
         BAL   14,FIB
         XDECO 0,LINE
         XPRNT LINE,L'LINE
         SR    15,15
         BR    11
UNREACHED BR   11
FIB      C     0,=F'2'
         BLR   14
         STM   14,12,12(13)
         ST    13,72+4(,13)
         LA    13,72(,13)
         BCTR  0,0
         LR    2,0
         BAL   14,FIB
         LR    3,0
         LR    0,2
         BCTR  0,0
         BAL   14,FIB
         AR    0,3
         L     13,4(,13)
         L     14,12(,13)
         LM    1,12,24(13)
         BR    14
         LTORG
LINE     DS    CL12
AREAS    DS    (18*33)F
         END   MAIN
