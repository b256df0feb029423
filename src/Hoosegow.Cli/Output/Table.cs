using System.Text.Json;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Output;

/// <summary>Rows in aligned columns, with every cell made safe for a terminal.</summary>
internal static class Table
{
    private const string MissingCell = "-";
    private const string Gap = "  ";

    /// <summary>A heading, and then a row for each object in a JSON list.</summary>
    public static IEnumerable<string?[]> Of(JsonElement objects, params string[] fields)
    {
        yield return [.. fields.Select(field => field.ToUpperInvariant().Replace('_', ' '))];
        foreach (var item in objects.EnumerateArray())
        {
            yield return [.. fields.Select(field => item.Text(field))];
        }
    }

    public static void Print(IEnumerable<string?[]> rows)
    {
        var safeRows = rows.Select(MakeSafe).ToList();
        var widths = ColumnWidths(safeRows);
        foreach (var row in safeRows)
        {
            var padded = row.Select((cell, column) => cell.PadRight(widths[column]));
            Console.WriteLine(string.Join(Gap, padded).TrimEnd());
        }
    }

    /// <summary>A table of one cell.</summary>
    public static void PrintLine(string? cell) => Console.WriteLine(SafeText.Line(cell ?? MissingCell).TrimEnd());

    private static string[] MakeSafe(string?[] row) => [.. row.Select(cell => SafeText.Line(cell ?? MissingCell))];

    private static int[] ColumnWidths(List<string[]> rows)
    {
        var widths = new int[rows.Max(row => row.Length)];
        foreach (var (column, cell) in rows.SelectMany(row => row.Index()))
        {
            widths[column] = Math.Max(widths[column], cell.Length);
        }

        return widths;
    }
}
