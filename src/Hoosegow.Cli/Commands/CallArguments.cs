using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Commands;

/// <summary>METHOD [ARG...], --kwarg and --file, for the commands that make a call.</summary>
internal static class CallArguments
{
    private static readonly Argument<string> Method = new("METHOD") { Description = "The inmate's method." };
    private static readonly Argument<string[]> Values = new("ARG")
    {
        Description = "JSON where it parses as JSON, else a string. Put -- before one that starts with two dashes.",
    };
    private static readonly Option<string[]> Named = new("--kwarg")
    {
        HelpName = "NAME=ARG",
        Description = "A named argument. May be repeated.",
    };
    private static readonly Option<string[]> Files = new("--file")
    {
        HelpName = "[NAME=]PATH",
        Description = "A file or a folder for the inmate's in/ folder. May be repeated.",
    };

    public static void AddTo(Command command)
    {
        command.Add(Method);
        command.Add(Values);
        command.Add(Named);
        command.Add(Files);
    }

    public static Call Read(ParseResult parsed)
    {
        RefuseUnknownFlags(parsed);
        var method = parsed.GetRequiredValue(Method);
        var values = parsed.GetValue(Values) ?? [];
        try
        {
            var call = new Call(method, [.. values.Select(AsJsonOrText)])
            {
                NamedArguments = ReadNamed(parsed.GetValue(Named) ?? []),
            };
            return InputFiles.AddTo(call, parsed.GetValue(Files) ?? []);
        }
        catch (Exception e) when (e is ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new UsageException(e.Message);
        }
    }

    /// <summary>For a node, the flags can only tighten its limits.</summary>
    public static T WithLimits<T>(T call, ParseResult parsed)
        where T : SandboxCall
    {
        try
        {
            return call with
            {
                Timeout = parsed.GetValue(Flags.Timeout) is { } timeout ? Durations.Parse(timeout) : null,
                CpuTimeLimit = parsed.GetValue(Flags.CpuTime) is { } time ? Durations.Parse(time) : null,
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

    private static Dictionary<string, PackedValue> ReadNamed(string[] flags)
    {
        var named = new Dictionary<string, PackedValue>();
        foreach (var flag in flags)
        {
            if (flag.Split('=', count: 2) is not [{ Length: > 0 } name, var argument])
            {
                throw new UsageException($"--kwarg needs NAME=ARG, and got '{flag}'.");
            }

            if (!named.TryAdd(name, PackedValue.From(AsJsonOrText(argument))))
            {
                throw new UsageException($"--kwarg names '{name}' twice.");
            }
        }

        return named;
    }
}
