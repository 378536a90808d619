* The primes below 200, ten to a line, with the structured macros.
LIMIT    EQU   200
SIEVE    CSECT
         USING SIEVE,R15
         LA    R5,LINE
         LA    R2,2
         DO    WHILE=(C,R2,LT,=A(LIMIT))
           LA    R3,STRUCK(R2)
           IF    CLI,0(R3),EQ,0
             XDECO R2,DIGITS
             MVC   0(5,R5),DIGITS+7
             LA    R5,5(,R5)
             DO    WHILE=(C,R3,LT,=A(STRUCK+LIMIT))
               MVI   0(R3),1       strike out every multiple
               AR    R3,R2
             ENDDO
           ENDIF
           LA    R2,1(,R2)
           IF    C,R5,EQ,=A(LINE+L'LINE),OR,C,R2,EQ,=A(LIMIT)
             XPRNT LINE,L'LINE
             MVC   LINE,=CL50' '
             LA    R5,LINE
           ENDIF
         ENDDO
         SR    R15,R15
         BR    R14
LINE     DC    CL50' '
DIGITS   DS    CL12
STRUCK   DC    (LIMIT)X'00'
         YREGS
         END   SIEVE
