      * One line of a made-up order book: RECFM=FB, LRECL=80, CCSID 37.
       01  SALE.
           05  ORDER-ID        PIC X(8).
           05  ORDER-DATE      PIC 9(8).
           05  STATUS          PIC X(7).
           05  CITY            PIC X(14).
           05  ITEM            PIC X(18).
           05  CARD-NUMBER     PIC X(17).
           05  QUANTITY        PIC S9(3)    COMP-3.
           05  AMOUNT          PIC S9(9)V99 COMP-3.
