using CsCheck;

namespace Hoosegow.Actors.Jobs.Tests.Rules;

/// <summary>The smallest things that can happen to a job. One that does not apply at its moment is skipped.</summary>
internal enum Act
{
    /// <summary>The dispatcher gives the job its place, and wakes or cancels it.</summary>
    Dispatch,

    /// <summary>The actor makes one read, carries out one effect or takes one input.</summary>
    Work,
    InmateSends,
    BatchTimerFires,
    IdleTimerFires,
    CallFails,
    UserCancels,
    SandboxStops,
    HostStopsAsPlanned,
    HostCrashes,

    /// <summary>The actor goes on, but the dispatcher no longer sees it, and starts another.</summary>
    HostIsCutOff,
    WriteFails,

    /// <summary>The write is stored, and the actor is told that it failed.</summary>
    WriteLosesItsAnswer,
}

/// <param name="Act">What happens.</param>
/// <param name="Choice">Picks the actor that it happens to, and the way in which a call fails.</param>
internal sealed record Move(Act Act, int Choice = 0)
{
    public override string ToString() => $"{Act} {Choice}";
}

internal sealed record Scenario(JobOptions Options, Move[] Moves)
{
    public static readonly Act[] Faults =
    [
        Act.CallFails,
        Act.IdleTimerFires,
        Act.UserCancels,
        Act.SandboxStops,
        Act.HostStopsAsPlanned,
        Act.HostCrashes,
        Act.HostIsCutOff,
        Act.WriteFails,
        Act.WriteLosesItsAnswer,
    ];

    private static readonly Gen<JobOptions> AnyOptions = Gen.Select(
        Gen.Int[1, 5],
        Gen.OneOfConst<CallStatus[]>(
            [],
            [CallStatus.Unavailable],
            [CallStatus.Unavailable, CallStatus.Crashed, CallStatus.TimedOut, CallStatus.Raised]
        ),
        Gen.OneOfConst(0, 1500, 1 << 24, 1 << 24),
        Gen.OneOfConst<TimeSpan?>(null, TimeSpan.FromMinutes(1)),
        OptionsOf
    );

    private static readonly Gen<Act> AnyAct = Gen.FrequencyConst(
        (60, Act.Work),
        (24, Act.InmateSends),
        (8, Act.Dispatch),
        (6, Act.BatchTimerFires),
        (2, Act.CallFails),
        (1, Act.IdleTimerFires),
        (1, Act.HostIsCutOff)
    );

    private static readonly Gen<Move> AnyMove = Gen.Select(
        Gen.Frequency((25, AnyAct), (1, Gen.OneOfConst(Faults))),
        Gen.Int[0, 59],
        (act, choice) => new Move(act, choice)
    );

    public static Gen<Scenario> UpTo(int moves) =>
        Gen.Select(AnyOptions, AnyMove.Array[0, moves], (options, list) => new Scenario(options, list));

    public Scenario With(Act fault, int at) => this with { Moves = [.. Moves[..at], new(fault, at), .. Moves[at..]] };

    public override string ToString() =>
        $"max-attempts {Options.MaxAttempts}, retry-on [{string.Join(", ", Options.RetryOn)}], "
        + $"max-output {Options.MaxOutput}, idle-timeout {Options.IdleTimeout}: {string.Join(", ", Moves)}";

    private static JobOptions OptionsOf(int maxAttempts, CallStatus[] retryOn, int maxOutput, TimeSpan? idleTimeout)
    {
        var options = new JobOptions
        {
            MaxAttempts = maxAttempts,
            MaxOutput = maxOutput,
            IdleTimeout = idleTimeout,
            MinBackoff = TimeSpan.FromSeconds(1),
            MaxBackoff = TimeSpan.FromSeconds(3),
        };
        options.RetryOn.Clear();
        Array.ForEach(retryOn, options.RetryOn.Add);
        return options;
    }
}
