* Sort 10,000 pseudo-random numbers by insertion, and print the middle one.
SORT     CSECT
         USING SORT,15
         LA    2,TABLE
         LA    4,4
         L     5,=A(TABLE+4*(COUNT-1))
         LA    7,1
FILL     M     6,=F'69069'
         AL    7,=F'12345'
         LR    8,7
         SRL   8,12
         ST    8,0(,2)
         BXLE  2,4,FILL
         LA    2,TABLE
NEXT     L     8,0(,2)
         LR    3,2
SHIFT    SR    3,4
         L     9,0(,3)
         CR    9,8
         BNH   PLACE
         ST    9,4(,3)
         B     SHIFT
PLACE    ST    8,4(,3)
         BXLE  2,4,NEXT
         L     2,=A(TABLE+2*COUNT)
         L     2,0(,2)
         XDECO 2,LINE
         XPRNT LINE,L'LINE
         SR    15,15
         BR    14
UNREACHED BR   14
COUNT    EQU   10000
         LTORG
LINE     DS    CL12
         DC    F'-1'               less than all, so the search ends here
TABLE    DS    (COUNT)F
         END   SORT
