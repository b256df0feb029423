namespace Hoosegow.Kernel;

// What the host gives and takes. Bytes are base64.

public sealed record Request(
    int Number,
    string Code,
    string Stdin,
    double? Seconds,
    long MaxFileBytes,
    bool IsSingleRun
);

public sealed record Shown(string Text, string? Html = null, string? Png = null);

public sealed record Outcome
{
    public string? Value { get; init; }

    public Failure? Error { get; init; }

    public int? ExitCode { get; init; }

    public bool WasInterrupted { get; init; }

    public Dictionary<string, string>? RefusedFiles { get; init; }
}

public sealed record Failure(string Class, string Message, string Traceback, string[] Backtrace)
{
    public int? Line { get; init; }

    public int? Column { get; init; }

    public bool IsOutOfMemory { get; init; }
}
