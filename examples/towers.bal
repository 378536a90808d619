* The towers of Hanoi: a recursive routine with OS linkage, which
* takes a new save area from GETMAIN for each call.
TOWERS   CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING TOWERS,R12
         ST    R13,AREA+4
         LA    R13,AREA
         CALL  MOVE,(DISCS,PEGS,PEGS+2,PEGS+1)
         L     R13,4(,R13)
         RETURN (14,12),RC=0
AREA     DS    18F
DISCS    DC    F'3'
PEGS     DC    C'ABC'
         DROP  R12
*
* MOVE(count,from,to,spare)
MOVE     CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING MOVE,R12
         LM    R2,R5,0(R1)
         L     R2,0(,R2)
         LTR   R2,R2
         BZ    DONE
         GETMAIN R,LV=FRAMEL
         ST    R13,4(,R1)
         ST    R1,8(,R13)
         LR    R13,R1
         USING FRAME,R13
         BCTR  R2,0
         ST    R2,FEWER
         LA    R6,FEWER
         CALL  MOVE,((R6),(R3),(R5),(R4))
         LA    R2,C'1'(,R2)
         STC   R2,MESSAGE+9
         MVC   MESSAGE+16(1),0(R3)
         MVC   MESSAGE+21(1),0(R4)
         WTO   MF=(E,MESSAGE)
         CALL  MOVE,((R6),(R5),(R4),(R3))
         LR    R1,R13
         L     R13,4(,R13)
         FREEMAIN R,LV=FRAMEL,A=(1)
DONE     RETURN (14,12),RC=0
MESSAGE  WTO   'Disc ? from ? to ?',MF=L
*
FRAME    DSECT
         DS    18F
FEWER    DS    F
FRAMEL   EQU   *-FRAME
         YREGS
         END   TOWERS
