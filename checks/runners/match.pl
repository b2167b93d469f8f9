# Reads lines of "pattern text", each in hex UTF-8, and prints each first match's spans in characters.
use strict;
use Encode 'decode';

while (my $line = <STDIN>) {
    chomp $line;
    my ($pattern, $text) = map { decode('UTF-8', pack('H*', $_)) } split / /, $line, 2;
    my $regex = eval { qr/(?:$pattern)/ };
    if (!defined $regex) { print "error\n" }
    elsif ($text =~ $regex) { print join(' ', map { defined $-[$_] ? "$-[$_],$+[$_]" : '-' } 0 .. $#+), "\n" }
    else { print "none\n" }
}
