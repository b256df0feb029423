using System.CommandLine;
using System.Text.Json;

namespace Hoosegow.Cli.Commands;

/// <summary>What a node answered to a command.</summary>
internal static class Answer
{
    /// <summary>With --json it is printed as it came.</summary>
    public static void Print(ParseResult parsed, JsonElement answer, Action<JsonElement> printForPerson)
    {
        if (parsed.GetValue(Flags.Json))
        {
            Console.WriteLine(answer.GetRawText());
        }
        else
        {
            printForPerson(answer);
        }
    }
}
