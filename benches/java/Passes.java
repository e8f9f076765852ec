import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.PredictionMode;

/** `Passes GRAMMAR START FILE...` prints the seconds of the first pass over the files, and of the best later one. */
public class Passes {
    static final int WARM_PASSES = 2;
    static final long WARM_NANOSECONDS = 6_000_000_000L;

    public static void main(String[] arguments) throws Exception {
        List<String> texts = new ArrayList<>();
        for (int at = 2; at < arguments.length; at++) texts.add(Files.readString(Path.of(arguments[at])));
        long first = pass(arguments[0], arguments[1], texts), best = Long.MAX_VALUE, began = System.nanoTime();
        for (int done = 0; done < WARM_PASSES || System.nanoTime() - began < WARM_NANOSECONDS; done++) {
            best = Math.min(best, pass(arguments[0], arguments[1], texts));
        }
        System.out.println(first / 1e9 + " " + best / 1e9);
    }

    /** Two stages, as ANTLR's authors advise: SLL, and LL only where that fails. */
    static long pass(String grammar, String start, List<String> texts) throws Exception {
        long began = System.nanoTime();
        var lexers = Class.forName(grammar + "Lexer").getConstructor(CharStream.class);
        var parsers = Class.forName(grammar + "Parser").getConstructor(TokenStream.class);
        var rule = parsers.getDeclaringClass().getMethod(start);
        for (String text : texts) {
            Lexer lexer = (Lexer) lexers.newInstance(CharStreams.fromString(text));
            Parser parser = (Parser) parsers.newInstance(new CommonTokenStream(lexer));
            parser.removeErrorListeners();
            parser.setErrorHandler(new BailErrorStrategy());
            parser.getInterpreter().setPredictionMode(PredictionMode.SLL);
            try {
                rule.invoke(parser);
            } catch (java.lang.reflect.InvocationTargetException failed) {
                parser.reset();
                parser.getInterpreter().setPredictionMode(PredictionMode.LL);
                rule.invoke(parser);
            }
        }
        return System.nanoTime() - began;
    }
}
