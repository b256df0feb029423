namespace SampleGrader;

/// <summary>
/// The problem. Read n, and print how many steps take it to 1, or -1 if n is less than 1. A step halves an even number,
/// and turns an odd one into 3n + 1.
/// </summary>
public static class Collatz
{
    private static readonly long[] HardInputs = [159_487, 0, 400_000_000, -5];

    public static IReadOnlyList<TestCase> Cases { get; } =
    [.. Enumerable.Range(1, 96).Select(n => (long)n).Concat(HardInputs).Select(CaseFor)];

    public static byte[] Submission()
    {
        using var source = typeof(Collatz).Assembly.GetManifestResourceStream("submission.c")!;
        var bytes = new byte[source.Length];
        source.ReadExactly(bytes);
        return bytes;
    }

    private static TestCase CaseFor(long n) =>
        new(Input: FormattableString.Invariant($"{n}"), Answer: FormattableString.Invariant($"{StepsFrom(n)}"));

    private static int StepsFrom(long n)
    {
        var steps = 0;
        for (; n > 1; steps++)
        {
            n = long.IsEvenInteger(n) ? n / 2 : (3 * n) + 1;
        }

        return n == 1 ? steps : -1;
    }
}
