using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;

namespace Hoosegow.Benchmarks;

/// <summary>Judges the answers of <see cref="HttpSoak"/>, and counts what happened.</summary>
internal sealed class HttpLedger
{
    private const int Killed = 137;
    private const int MostShown = 20;

    private readonly ConcurrentDictionary<string, int> _counts = new();
    private readonly ConcurrentDictionary<string, double> _longest = new();

    public int Wrong => Of("wrong");

    public int Of(string what) => _counts.GetValueOrDefault(what);

    /// <summary>In seconds. Infinite if it never happened, so that a run that is too short cannot pass.</summary>
    public double LongestOf(string what) => _longest.GetValueOrDefault(what, double.PositiveInfinity);

    public int Count(string what) => _counts.AddOrUpdate(what, 1, (_, seen) => seen + 1);

    public void Time(string what, TimeSpan taken)
    {
        Count(what);
        _longest.AddOrUpdate(what, taken.TotalSeconds, (_, longest) => Math.Max(longest, taken.TotalSeconds));
    }

    public void Require(bool holds, string what, string got)
    {
        if (!holds && Count("wrong") <= MostShown)
        {
            Console.WriteLine($"   Expected {what}, got: {got[Math.Max(0, got.Length - 400)..]}");
        }
    }

    /// <summary>A call returns its own value after its own output, unless its container was killed.</summary>
    /// <param name="answer">All its lines.</param>
    /// <param name="value">As JSON.</param>
    /// <param name="stdout">All of it.</param>
    public void Judge(string answer, string value, string stdout)
    {
        var lines = Array.ConvertAll(answer.Split('\n', StringSplitOptions.RemoveEmptyEntries), Parse);
        if (lines is not [.., var result] || !Is(result, "result") || lines.Count(line => Is(line, "result")) > 1)
        {
            Require(holds: false, "one result, at the end", answer);
            return;
        }

        var status = result.GetProperty("status").GetString()!;
        var output = lines.Where(line => Is(line, "stdout")).Select(line => line.GetProperty("data"));
        var printed = string.Concat(output.Select(data => Encoding.UTF8.GetString(data.GetBytesFromBase64())));
        var isRight = status switch
        {
            "returned" => result.GetProperty("value").GetRawText() == value && printed == stdout,
            "crashed" => result.TryGetProperty("exit_code", out var code)
                && code.GetInt32() == Killed
                && stdout.StartsWith(printed, StringComparison.Ordinal),
            _ => false,
        };
        Count(status);
        Require(isRight, value, answer);
    }

    public override string ToString() =>
        string.Join(", ", _counts.OrderBy(pair => pair.Key).Select(pair => $"{pair.Value} {pair.Key}"));

    private static JsonElement Parse(string line) => JsonElement.Parse(line);

    private static bool Is(JsonElement line, string kind) =>
        line.TryGetProperty("event", out var name) && name.ValueEquals(kind);
}
