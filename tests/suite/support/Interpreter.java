import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EmptyStackException;
import java.util.List;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.LexerATNSimulator;
import org.antlr.v4.runtime.dfa.DFAState;
import org.antlr.v4.runtime.tree.ParseTree;
import org.antlr.v4.runtime.tree.TerminalNode;
import org.antlr.v4.tool.Grammar;
import org.antlr.v4.tool.LexerGrammar;

/**
 * Runs ANTLR's interpreter in each folder that it is given, on `L.g4`, `P.g4` and the lines of `inputs.txt`. It writes
 * `answers.txt`, with a line for each input and each of the entries `all` and `start`, or none if ANTLR refuses the
 * grammar. `random_antlr.rs` says what the code in those grammars means.
 */
public class Interpreter {
    public static void main(String[] folders) throws Exception {
        for (String name : folders) {
            Path folder = Path.of(name);
            List<String> answers = new ArrayList<>();
            Tool tool = new Tool();
            tool.grammarEncoding = "UTF-8";
            tool.addListener(new org.antlr.v4.tool.DefaultToolListener(tool) {
                @Override public void warning(org.antlr.v4.tool.ANTLRMessage message) {}
                @Override public void error(org.antlr.v4.tool.ANTLRMessage message) {}
            });
            LexerGrammar lexer = (LexerGrammar) tool.loadGrammar(folder.resolve("L.g4").toString());
            Grammar parser = tool.createGrammar(tool.parseGrammar(folder.resolve("P.g4").toString()));
            parser.fileName = "P.g4";
            parser.ast.getOptions().remove("tokenVocab");
            parser.importVocab(lexer);
            tool.process(parser, false);
            if (tool.getNumErrors() == 0) {
                for (String input : Files.readAllLines(folder.resolve("inputs.txt"))) {
                    answers.add(answer(lexer, parser, "all", input));
                    answers.add(answer(lexer, parser, "start", input));
                }
            }
            Files.write(folder.resolve("answers.txt"), answers);
        }
    }

    static String answer(LexerGrammar lexing, Grammar parsing, String entry, String input) {
        StringBuilder notes = new StringBuilder();
        CharStream characters = CharStreams.fromString(input);
        Lexer plain = lexing.createLexerInterpreter(characters);
        Lexer lexer = new LexerInterpreter("L", plain.getVocabulary(), Arrays.asList(plain.getRuleNames()),
                Arrays.asList(plain.getChannelNames()), Arrays.asList(plain.getModeNames()), plain.getATN(), characters) {
            @Override public boolean sempred(RuleContext context, int rule, int index) {
                String code = new ArrayList<>(lexing.sempreds.keySet()).get(index).getText();
                return (_input.LA(1) == 'a') != code.contains("!");
            }

            @Override public void action(RuleContext context, int rule, int index) {
                notes.append(' ').append(_input.index());
            }
        };
        // ANTLR's cache keeps the offset that an action had when a step was first taken, and would run it there again.
        lexer.setInterpreter(new LexerATNSimulator(lexer, plain.getATN(), plain.getInterpreter().decisionToDFA, null) {
            @Override protected DFAState getExistingTargetState(DFAState state, int character) {
                return null;
            }
        });
        ParserInterpreter parser = parsing.createParserInterpreter(new CommonTokenStream(lexer));
        for (Recognizer<?, ?> recognizer : List.of(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(new BaseErrorListener() {
                @Override public void syntaxError(
                        Recognizer<?, ?> from, Object token, int line, int column, String message, RecognitionException cause) {
                    throw new IllegalArgumentException(message);
                }
            });
        }
        try {
            return printed(parser.parse(parsing.getRule(entry).index), parser) + notes;
        } catch (IllegalArgumentException | EmptyStackException error) {
            return "rejected";
        }
    }

    static String printed(ParseTree tree, Parser parser) {
        if (tree instanceof TerminalNode leaf) {
            int type = leaf.getSymbol().getType();
            return type == Token.EOF ? "" : " " + parser.getVocabulary().getSymbolicName(type) + ":" + leaf.getText();
        }
        StringBuilder text = new StringBuilder(" (" + parser.getRuleNames()[((RuleContext) tree).getRuleIndex()]);
        for (int child = 0; child < tree.getChildCount(); child++) {
            text.append(printed(tree.getChild(child), parser));
        }
        return text + ")";
    }
}
