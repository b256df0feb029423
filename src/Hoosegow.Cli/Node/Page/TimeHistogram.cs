namespace Hoosegow.Cli.Node.Page;

/// <summary>Counts times from 10 µs to days in bins that widen with them, so a quantile is right within 10%.</summary>
internal sealed class TimeHistogram
{
    private const int BinsInDoubling = 4;
    private const int Bins = 36 * BinsInDoubling;

    private static readonly TimeSpan Shortest = TimeSpan.FromMicroseconds(10);

    private readonly int[] _counts = new int[Bins];

    public long Count { get; private set; }

    public void Add(TimeSpan time)
    {
        var doublings = Math.Log2(Math.Max(1, time / Shortest));
        _counts[Math.Min(Bins - 1, (int)(doublings * BinsInDoubling))]++;
        Count++;
    }

    /// <summary>The middle of the first bin by which this share of the times has been counted.</summary>
    public TimeSpan Quantile(double share)
    {
        var wanted = Math.Ceiling(share * Count);
        var bin = 0;
        for (long seen = _counts[0]; seen < wanted; seen += _counts[bin])
        {
            bin++;
        }

        return Shortest * Math.Pow(2, (bin + 0.5) / BinsInDoubling);
    }
}
