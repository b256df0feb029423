using System.Text.RegularExpressions;
using Akka.Configuration;

namespace Hoosegow.Actors.Configuration;

/// <summary>
/// Akka's parser stops in silence at what it does not understand, which would leave the rest at its defaults. So values
/// with colons (00:00:30, tcp://host:2375) are quoted for it, and any other stray character is an error.
/// </summary>
internal sealed partial class StrictHocon
{
    private const string TripleQuoted = "\"\"\"" + @"[\s\S]*?" + "\"\"\"";
    private const string Quoted = @"""(\\.|[^""\\\n])*""";
    private const string Comment = "(#|//).*";

    /// <summary>Both patterns start with this, to step over the text in which no character is special.</summary>
    private const string StringOrComment = $"{TripleQuoted}|{Quoted}|{Comment}";

    private const string EndOfKey = @"(?<key>[\w-]([ \t]*=[ \t]*|:[ \t]+))";
    private const string ValueWithColon = @"(?<value>[\w./-]+:[\w.:/@-]+)";

    private const string Substitution = @"\$\{[^}\n]*\}";
    private const string EndOfSection = @"\}(\s*,)?";
    private const string OtherBracket = @"[{\[\]]";
    private const string Stray = @"(?<stray>[""$+`^?!@*&\\])";

    private readonly string _text;
    private readonly Stack<Match> _openBrackets = new();

    private StrictHocon(string text) => _text = text;

    private bool IsInsideList => _openBrackets.TryPeek(out var innermost) && innermost.Value == "[";

    public static Config Parse(string text)
    {
        var quoted = UnquotedValues().Replace(text, Quote);
        var tidy = new StrictHocon(quoted).Tidy();
        return ConfigurationFactory.ParseString(tidy);
    }

    [GeneratedRegex($"{StringOrComment}|{EndOfKey}{ValueWithColon}")]
    private static partial Regex UnquotedValues();

    private static string Quote(Match match)
    {
        var key = match.Groups["key"];
        return key.Success ? $"{key}\"{match.Groups["value"]}\"" : match.Value;
    }

    private string Tidy()
    {
        var tidy = Tokens().Replace(_text, Visit);
        if (_openBrackets.TryPop(out var unclosed))
        {
            throw new FormatException($"the '{unclosed.Value}' on line {LineOf(unclosed)} is never closed.");
        }

        return tidy + "\n";
    }

    [GeneratedRegex($"{StringOrComment}|{Substitution}|{EndOfSection}|{OtherBracket}|{Stray}")]
    private static partial Regex Tokens();

    /// <summary>Checks one token, and returns what is to stand in its place.</summary>
    private string Visit(Match token)
    {
        if (token.Groups["stray"].Success)
        {
            throw Unexpected(token);
        }

        switch (token.Value[0])
        {
            case '{' or '[':
                _openBrackets.Push(token);
                return token.Value;
            case ']':
                Close(token, opener: "[");
                return token.Value;
            case '}':
                Close(token, opener: "{");

                // The parser also refuses a comma between two sections, which HOCON allows.
                return IsInsideList ? token.Value : "}\n";
            default:
                return token.Value;
        }
    }

    private void Close(Match token, string opener)
    {
        if (!_openBrackets.TryPop(out var innermost) || innermost.Value != opener)
        {
            throw Unexpected(token);
        }
    }

    private FormatException Unexpected(Match token) =>
        new($"line {LineOf(token)} has an unexpected '{token.Value[0]}'. Put quotes around a value that holds it.");

    private int LineOf(Match token) => _text.AsSpan(0, token.Index).Count('\n') + 1;
}
