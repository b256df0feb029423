using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Akka.Configuration;

namespace Hoosegow.Actors.Configuration;

/// <summary>A HOCON or JSON file, however an editor saved it.</summary>
internal sealed partial class SettingsFile
{
    private static readonly string[] Sections = [HoosegowOptions.Section, "node", "cluster", "jobs", "akka"];

    private readonly Problems _problems;
    private readonly string _folder;
    private readonly JsonObject _root = [];

    private SettingsFile(string path, Problems problems)
    {
        _problems = problems;
        _folder = Environment.CurrentDirectory;
        try
        {
            _folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            var text = Decode(File.ReadAllBytes(path));
            if (Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase))
            {
                var lenient = new JsonDocumentOptions
                {
                    CommentHandling = JsonCommentHandling.Skip,
                    AllowTrailingCommas = true,
                    AllowDuplicateProperties = false,
                };
                _root =
                    JsonNode.Parse(text, documentOptions: lenient) as JsonObject
                    ?? throw new FormatException("it does not hold a JSON object.");
            }
            else
            {
                Hocon = ConfigurationFactory.ParseString(Tidy(text));
                _root = SettingsTree.From(Hocon) as JsonObject ?? [];
            }

            // A JSON file is usually an appsettings.json, with other people's sections. Ours may still be misplaced in it.
            var ours = typeof(HoosegowOptions).GetProperties().Select(property => OptionsBinder.Fold(property.Name));
            foreach (
                var (key, _) in _root.Where(pair =>
                    OptionsBinder.Fold(pair.Key) is var key
                    && !Sections.Contains(key)
                    && (Hocon is not null || ours.Contains(key))
                )
            )
            {
                problems.Add(key, $"unknown key at the top of {path}. Known there: {string.Join(", ", Sections)}.");
            }

            problems.Require(
                _root.Any(pair => Sections.Contains(OptionsBinder.Fold(pair.Key))),
                path,
                $"it has no '{HoosegowOptions.Section}' section."
            );
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The HOCON parser throws plain exceptions of many kinds.
            problems.Add(
                path,
                e is DecoderFallbackException ? "it is not UTF-8 or UTF-16. Save it as UTF-8." : e.Message
            );
            problems.HasUnreadableSource = true;
        }
    }

    /// <summary>The whole file if it is HOCON, for its akka section.</summary>
    public Config? Hocon { get; }

    public static SettingsFile Read(string path, Problems problems) => new(path, problems);

    public void Bind(string section, object target)
    {
        foreach (var (_, settings) in _root.Where(pair => OptionsBinder.Fold(pair.Key) == section))
        {
            new OptionsBinder(_problems, _folder).Bind(
                target,
                settings,
                section == HoosegowOptions.Section ? "" : section
            );
        }
    }

    private static string Decode(byte[] bytes)
    {
        // A byte order mark wins. Without one, the zero half of the first character gives UTF-16 away.
        Encoding guess =
            bytes is [not 0, 0, ..] ? Encoding.Unicode
            : bytes is [0, not 0, ..] ? Encoding.BigEndianUnicode
            : new UTF8Encoding(false, throwOnInvalidBytes: true);
        using var reader = new StreamReader(new MemoryStream(bytes), guess, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd().TrimStart('\ufeff').TrimEnd('\0', '\u001a').ReplaceLineEndings("\n");
    }

    /// <summary>
    /// Akka's parser stops in silence at what it does not understand, which would leave the rest at its defaults.
    /// So values with colons (00:00:30, tcp://host:2375) are quoted for it, and any other stray character is an error.
    /// </summary>
    private static string Tidy(string text)
    {
        text = UnquotedWithColon()
            .Replace(text, match =>
                match.Groups["key"].Success ? $"{match.Groups["key"]}\"{match.Groups["value"]}\"" : match.Value
            );
        var open = new Stack<Match>();
        var tidy = Token()
            .Replace(text, token =>
            {
                var mark = token.Value[0];
                if (mark is '{' or '[')
                {
                    open.Push(token);
                }
                else if (
                    token.Groups["stray"].Success
                    || (
                        mark is '}' or ']'
                        && !(open.TryPop(out var opener) && opener.Value == (mark == '}' ? "{" : "["))
                    )
                )
                {
                    throw new FormatException(
                        $"line {LineOf(token)} has an unexpected '{mark}'. Put quotes around a value that holds it."
                    );
                }

                // It also refuses a comma between two sections, which HOCON allows.
                return mark == '}' && !(open.TryPeek(out var outer) && outer.Value == "[") ? "}\n" : token.Value;
            });
        return open.TryPop(out var unclosed)
            ? throw new FormatException($"the '{unclosed.Value}' on line {LineOf(unclosed)} is never closed.")
            : tidy + "\n";

        int LineOf(Match token) => text.AsSpan(0, token.Index).Count('\n') + 1;
    }

    // The first three branches step over strings and comments.
    [GeneratedRegex(
        @"""""""[\s\S]*?""""""|""(\\.|[^""\\\n])*""|(#|//).*|(?<key>[\w-]([ \t]*=[ \t]*|:[ \t]+))(?<value>[\w./-]+:[\w.:/@-]+)"
    )]
    private static partial Regex UnquotedWithColon();

    [GeneratedRegex(
        "\"\"\"[\\s\\S]*?\"\"\"|\"(\\\\.|[^\"\\\\\\n])*\"|(#|//).*|\\$\\{[^}\\n]*\\}|\\}(\\s*,)?|[{\\[\\]]|(?<stray>[\"$+`^?!@*&\\\\])"
    )]
    private static partial Regex Token();
}
