namespace Hoosegow.Benchmarks;

/// <summary>The SVG picture of what one small call costs, on a logarithmic scale.</summary>
internal static class LatencyChart
{
    // In pixels.
    private const int Left = 290;
    private const int Top = 56;
    private const int DecadeWidth = 100;
    private const int RowHeight = 28;

    // From 0.01 ms to 1,000 ms.
    private const int LowestPower = -2;
    private const int GridLines = 6;

    public static string Draw(IReadOnlyList<Bar> bars)
    {
        const string Legend = "Dot: median. Whisker: p99. Blue: Hoosegow. Grey: baseline. Logarithmic scale.";
        var bottom = Top + (RowHeight * bars.Count);
        var height = bottom + 30;
        var grid = Enumerable.Range(LowestPower, GridLines).Select(power => DrawGridLine(Math.Pow(10, power), bottom));
        var rows = bars.OrderByDescending(bar => bar.Times.Median).Select(DrawBar);
        var body = string.Join('\n', grid.Concat(rows));
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="860" height="{height}"
              font-family="sans-serif" font-size="13">
            <rect width="100%" height="100%" fill="white"/>
            <text x="16" y="22" font-size="15" font-weight="bold">Time for one small call</text>
            <text x="16" y="40" fill="#555">{Legend}</text>
            {body}
            </svg>

            """;
    }

    private static string DrawGridLine(double milliseconds, int bottom)
    {
        var x = X(milliseconds);
        return $"""
            <path d="M{x} {Top - 6}V{bottom}" stroke="#ddd"/>
            <text x="{x}" y="{bottom + 16}" text-anchor="middle" fill="#555">{milliseconds} ms</text>
            """;
    }

    private static string DrawBar(Bar bar, int row)
    {
        var y = Top + (RowHeight * row);
        var dot = X(bar.Times.Median);
        var whisker = X(bar.Times.P99);
        var colour = bar.IsOurs ? "#1f6feb" : "#999";
        var median = Figure.Round(bar.Times.Median);
        return $"""
            <g transform="translate(0 {y})">
            <text x="{Left - 10}" y="14" text-anchor="end">{bar.Name}</text>
            <path d="M{dot} 10H{whisker}m0 -5v10" stroke="#333" fill="none"/>
            <circle cx="{dot}" cy="10" r="6" fill="{colour}"/>
            <text x="{dot - 11}" y="14" text-anchor="end">{median}</text>
            </g>
            """;
    }

    private static double X(double milliseconds) =>
        Math.Round(Left + (DecadeWidth * (Math.Log10(milliseconds) - LowestPower)));

    public sealed record Bar(string Name, Samples Times, bool IsOurs);
}
