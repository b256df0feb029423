using System.CommandLine;
using System.Text.Json;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Commands;

namespace Hoosegow.Cli.Output;

/// <summary>Rows in aligned columns, with every cell made safe for a terminal.</summary>
internal static class Table
{
    public static IEnumerable<string?[]> Of(JsonElement objects, params string[] fields) =>
        objects
            .EnumerateArray()
            .Select(item => Array.ConvertAll(fields, field => item.Text(field)))
            .Prepend(Array.ConvertAll(fields, string? (field) => field.ToUpperInvariant().Replace('_', ' ')));

    public static int PrintOrJson(ParseResult parsed, JsonElement answer, Func<IEnumerable<string?[]>> rows)
    {
        if (parsed.GetValue(Flags.Json))
        {
            Console.WriteLine(answer.GetRawText());
        }
        else
        {
            Print(rows());
        }

        return ExitCode.Success;
    }

    public static void Print(IEnumerable<string?[]> rows)
    {
        var cells = rows.Select(row => Array.ConvertAll(row, cell => SafeText.Line(cell ?? "-"))).ToList();
        var widths = Enumerable
            .Range(0, cells.Max(row => row.Length))
            .Select(column => cells.Max(row => row.ElementAtOrDefault(column)?.Length ?? 0))
            .ToList();
        cells.ForEach(row =>
            Console.WriteLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd())
        );
    }
}
