using System.CommandLine;
using System.Text.Json.Nodes;
using Hoosegow.Actors.Configuration;

namespace Hoosegow.Cli.Commands;

/// <summary>A flag that is short for <c>--set KEY=VALUE</c>.</summary>
internal sealed record Shorthand(Option<string> Flag, string Key);

/// <summary>Settings written as KEY=VALUE, such as <c>limits.pids=64</c>.</summary>
internal static class Assignments
{
    /// <summary>One for each of these flags that was given.</summary>
    public static IEnumerable<string> Of(IEnumerable<Shorthand> shorthands, ParseResult parsed)
    {
        foreach (var (flag, key) in shorthands)
        {
            if (parsed.GetValue(flag) is { } value)
            {
                yield return $"{key}={value}";
            }
        }
    }

    /// <summary>A later assignment wins. The section is what a problem's key starts with.</summary>
    public static void Bind(IEnumerable<string> assignments, object target, Problems problems, string section = "")
    {
        var binder = new OptionsBinder(problems);
        foreach (var assignment in assignments)
        {
            binder.Bind(target, ToTree(assignment), section);
        }
    }

    /// <summary><c>a.b=c</c> becomes <c>{ "a": { "b": "c" } }</c>.</summary>
    private static JsonNode ToTree(string assignment)
    {
        if (assignment.Split('=', count: 2) is not [var path, var value])
        {
            throw new UsageException($"--set needs KEY=VALUE, and got '{assignment}'.");
        }

        JsonNode tree = value;
        foreach (var key in path.Split('.').Reverse())
        {
            tree = new JsonObject { [key] = tree };
        }

        return tree;
    }
}
