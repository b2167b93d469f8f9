import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Reads lines of "pattern text", each in hex UTF-8, and prints each first match's spans in characters. */
public class Match {
    public static void main(String[] arguments) {
        new BufferedReader(new InputStreamReader(System.in)).lines().map(Match::answer).forEach(System.out::println);
    }

    static String answer(String line) {
        String[] words = line.split(" ", 2);
        String text = decode(words[1]);
        Matcher found;
        try {
            found = Pattern.compile(decode(words[0])).matcher(text);
        } catch (PatternSyntaxException error) {
            return "error";
        }
        if (!found.find()) {
            return "none";
        }
        StringJoiner spans = new StringJoiner(" ");
        for (int group = 0; group <= found.groupCount(); group++) {
            int start = found.start(group);
            spans.add(start < 0 ? "-" : text.codePointCount(0, start) + "," + text.codePointCount(0, found.end(group)));
        }
        return spans.toString();
    }

    static String decode(String hex) {
        return new String(HexFormat.of().parseHex(hex), StandardCharsets.UTF_8);
    }
}
