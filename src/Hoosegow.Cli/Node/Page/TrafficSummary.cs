using Hoosegow.Actors;

namespace Hoosegow.Cli.Node.Page;

internal sealed record FinishedCall(
    DateTimeOffset EndedAt,
    string? Tenant,
    string Sandbox,
    string Name,
    CallStatus Status,
    TimeSpan Time
);

/// <summary>The calls that ended in one step of time. Without any, there are no times.</summary>
internal sealed record TrafficPoint(long Calls, TimeSpan? Median, TimeSpan? P99);

/// <param name="Points">The oldest first, and last the step that is still under way.</param>
/// <param name="ByStatus">How the calls of those steps ended.</param>
/// <param name="Recent">The last few of each status, the newest first.</param>
internal sealed record TrafficSummary(
    IReadOnlyList<TrafficPoint> Points,
    IReadOnlyDictionary<CallStatus, long> ByStatus,
    IReadOnlyList<FinishedCall> Recent
);
