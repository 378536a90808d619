* The macro language at work: the assembler computes Fibonacci's
* numbers and writes them in Roman numerals. The program only prints.
         MACRO
         ROMAN &NUMBER
         GBLC  &NUMERAL
         LCLA  &VALUE(13),&REST,&I
         LCLC  &SIGN(13)
&VALUE(1) SETA 1000,900,500,400,100,90,50,40,10,9,5,4,1
&SIGN(1) SETC  'M','CM','D','CD','C','XC','L','XL','X','IX','V','IV'
&SIGN(13) SETC 'I'
&NUMERAL SETC  ''
&REST    SETA  &NUMBER
.SMALLER ANOP
&I       SETA  &I+1
.AGAIN   AIF   (&REST EQ 0).DONE
         AIF   (&REST LT &VALUE(&I)).SMALLER
&NUMERAL SETC  '&NUMERAL&SIGN(&I)'
&REST    SETA  &REST-&VALUE(&I)
         AGO   .AGAIN
.DONE    MEND
*
         MACRO
&NAME    SERIES &A,&B,&BELOW=100
         GBLC  &NUMERAL
         AIF   (&A GE &BELOW).DONE
         ROMAN &A
&NAME    DC    CL5'&A',CL15'&NUMERAL'
&NEXT    SETA  &A+&B
         SERIES &B,&NEXT,BELOW=&BELOW
.DONE    MEND
*
TABLES   CSECT
         USING TABLES,15
         LA    3,FIRST
         LA    4,20
         LA    5,END-1
PRINT    XPRNT 0(3),20
         BXLE  3,4,PRINT
         SR    15,15
         BR    14
FIRST    SERIES 1,2,BELOW=2000
END      EQU   *
         END   TABLES
