* A payroll report: packed decimal arithmetic, a DSECT laid over a
* table, and ED to print money.
PAYROLL  CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING PAYROLL,R12
         XPRNT HEADING,L'HEADING
         LA    R2,STAFF
         USING PERSON,R2
         LA    R3,PEOPLE
NEXT     ZAP   PAID,HOURS          hours to pay, in tenths
         CP    HOURS,=P'40.0'
         BNH   PLAIN
         SP    PAID,=P'40.0'       overtime counts half again
         MP    PAID,=P'5'
         SRP   PAID,64-1,5
         AP    PAID,HOURS
PLAIN    ZAP   PAY,PAID
         MP    PAY,RATE            three places
         SRP   PAY,64-1,5          rounded to cents
         AP    TOTAL,PAY
         MVC   LNAME,NAME
         MVC   LHOURS,=X'40202021204B20'
         ED    LHOURS,HOURS
         BAL   R11,PRINT
         LA    R2,PERSONL(,R2)
         BCT   R3,NEXT
         DROP  R2
         MVC   LNAME(L'LNAME+L'LHOURS),=CL19'Total'
         ZAP   PAY,TOTAL
         BAL   R11,PRINT
         RETURN (14,12),RC=0
*
* Prints the line with PAY, and a dollar sign before its first digit.
PRINT    MVC   LPAY,=X'404020206B2021204B2020'
         LA    R1,LPAY+7           where it is if all before are zero
         EDMK  LPAY,PAY+4
         BCTR  R1,0
         MVI   0(R1),C'$'
         XPRNT LINE,LINEL
         BR    R11
         LTORG
HEADING  DC    C'Name          Hours        Pay'
PAID     DS    PL4
PAY      DS    PL8
TOTAL    DC    PL8'0'
LINE     EQU   *
LNAME    DS    CL12
LHOURS   DS    CL7
LPAY     DS    CL11
LINEL    EQU   *-LINE
STAFF    DC    CL12'Keypunch',PL3'40.0',PL3'2.15'
         DC    CL12'Operator',PL3'46.5',PL3'3.40'
         DC    CL12'Programmer',PL3'61.0',PL3'12.75'
         DC    CL12'Librarian',PL3'0.3',PL3'2.60'
PEOPLE   EQU   (*-STAFF)/PERSONL
*
PERSON   DSECT
NAME     DS    CL12
HOURS    DS    PL3                 in tenths
RATE     DS    PL3                 in cents
PERSONL  EQU   *-PERSON
         YREGS
         END   PAYROLL
