namespace Hoosegow.Actors.Interpreter.Running;

// What the kernels in docker/interpreter take and give. A kernel shares its process with hostile code, so anything that
// it gives may be missing or untrue. Bytes are base64, so that they stay the same through a node's JSON.

internal sealed record Request(
    int Number,
    string Code,
    string Stdin,
    double? Seconds,
    long MaxFileBytes,
    bool IsSingleRun
);

internal sealed record Shown(string? Text = null, string? Html = null, string? Png = null);

internal sealed record Outcome(
    string? Value = null,
    Failure? Error = null,
    int? ExitCode = null,
    bool WasInterrupted = false,
    Dictionary<string, string?>? RefusedFiles = null
);

internal sealed record Failure(
    string? Class = null,
    string? Message = null,
    string? Traceback = null,
    string?[]? Backtrace = null,
    int? Line = null,
    int? Column = null,
    bool IsOutOfMemory = false
);
