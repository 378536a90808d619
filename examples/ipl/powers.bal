* A program for the bare machine, with no operating system. It prints
* the powers of 16 on the printer at 00E, and sleeps until each line
* is done. Punch it as a deck that loads itself, and IPL that:
*
*     coreloom build powers.bal --ipl-deck powers.ipl
*     coreloom run --ipl powers.ipl
*
POWERS   START 0
         USING POWERS,0
         DC    F'0',A(BEGIN)       the PSW that IPL loads
         ORG   POWERS+64
CSW      DS    D                   how the last operation ended
CAW      DS    F                   the next channel program
         ORG   POWERS+104
         DC    X'00020000',A(X'BAD')  a program check stops the run
         ORG   POWERS+120
         DC    F'0',A(WOKEN)       an I/O interruption comes here
         ORG   POWERS+512
PRINTER  EQU   X'00E'
*
BEGIN    LA    2,16
NEXT     MVC   LINE,PATTERN
         ED    LINE,POWER
         MVC   CAW,=A(WRITE)
         SIO   PRINTER
         BNZ   FAILED
SLEEP    LPSW  ENABLED
WOKEN    CLC   58(2),=AL2(PRINTER) the old PSW names the device
         BNE   SLEEP
         TM    CSW+4,X'04'         device end?
         BNO   SLEEP
         MP    POWER,=P'16'
         BCT   2,NEXT
         LPSW  STOPPED
FAILED   LPSW  BROKEN
*
WRITE    CCW   X'09',LINE,X'20',L'LINE  print, then space one line
ENABLED  DC    X'FE020000',A(0)    wait for a channel
STOPPED  DC    X'00020000',A(0)    wait for ever
BROKEN   DC    X'00020000',A(PRINTER)
POWER    DC    PL14'1'
PATTERN  DC    0CL36
         DC    X'40',8X'2020206B',X'202120'
LINE     DS    CL36
         END
