using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Commands;

/// <summary>METHOD [ARG...] and --file, for the commands that make a call.</summary>
internal static class CallArguments
{
    private static readonly Argument<string> Method = new("METHOD") { Description = "The inmate's method." };
    private static readonly Argument<string[]> Values = new("ARG")
    {
        Description = "JSON where it parses as JSON, else a string. Put -- before one that starts with two dashes.",
    };
    private static readonly Option<FileInfo[]> Files = new("--file")
    {
        HelpName = "PATH",
        Description = "A file for the inmate's in/ folder. May be repeated.",
    };

    public static void AddTo(Command command)
    {
        command.Add(Method);
        command.Add(Values);
        command.Add(Files);
    }

    public static Call Read(ParseResult parsed)
    {
        RefuseUnknownFlags(parsed);
        var method = parsed.GetRequiredValue(Method);
        var values = parsed.GetValue(Values) ?? [];
        var files = parsed.GetValue(Files) ?? [];
        try
        {
            return new Call(method, [.. values.Select(AsJsonOrText)])
            {
                Files = files.ToDictionary(file => file.Name, ReadFile),
            };
        }
        catch (Exception e) when (e is ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new UsageException(e.Message);
        }
    }

    /// <summary>For a node, the flags can only tighten its limits.</summary>
    public static Call WithLimits(Call call, ParseResult parsed)
    {
        try
        {
            return call with
            {
                Timeout = parsed.GetValue(Flags.Timeout) is { } timeout ? Durations.Parse(timeout) : null,
                MemoryLimit = parsed.GetValue(Flags.Memory) is { } memory ? ByteSize.Parse(memory) : null,
            };
        }
        catch (Exception e) when (e is FormatException or ArgumentException)
        {
            throw new UsageException(e.Message);
        }
    }

    /// <summary>The parser takes an unknown flag for an argument, so a mistyped limit would pass in silence.</summary>
    public static void RefuseUnknownFlags(ParseResult parsed)
    {
        var beforeDoubleDash = parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash);
        if (beforeDoubleDash.FirstOrDefault(IsUnknownFlag) is { } unknown)
        {
            throw new UsageException(
                $"Unknown option '{unknown.Value}'. See --help, or put -- before it to pass it on as an argument."
            );
        }
    }

    private static bool IsUnknownFlag(Token token) => token is { Type: TokenType.Argument, Value: ['-', '-', _, ..] };

    private static object AsJsonOrText(string argument)
    {
        try
        {
            return JsonElement.Parse(argument, PackedJson.DocumentOptions);
        }
        catch (JsonException)
        {
            return argument;
        }
    }

    private static ReadOnlyMemory<byte> ReadFile(FileInfo file) => File.ReadAllBytes(file.FullName);
}
