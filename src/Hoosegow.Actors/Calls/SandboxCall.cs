using System.Diagnostics;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors;

/// <summary>
/// Something to run in a sandbox: a <see cref="Call"/> or a <see cref="CommandCall"/>. Sent to a supervisor as it is,
/// it gets one reply, a <see cref="CallResult"/> that carries the captured output.
/// </summary>
/// <remarks>
/// Akka's <c>serialize-messages</c> leaves it alone, since a call on its own node may hold an input stream.
/// </remarks>
public abstract record SandboxCall : IPortable, INoSerializationVerificationNeeded
{
    private protected SandboxCall() { }

    /// <summary>
    /// Names the call in its events and in <see cref="CancelCall"/>. A copy made by <c>with</c> keeps it.
    /// </summary>
    public string Id
    {
        get;
        init => field = value ?? throw new ArgumentNullException(nameof(Id));
    } = Random.Shared.GetHexString(24, lowercase: true);

    /// <summary>On whose behalf it runs. Waiting calls are served fairly between tenants.</summary>
    public string? Tenant
    {
        get;
        init => field = TenantName.Checked(value, nameof(Tenant));
    }

    /// <summary>A shorter time limit than the sandbox's. A longer one has no effect.</summary>
    public TimeSpan? Timeout
    {
        get;
        init => field = Check(value, isBad: value <= TimeSpan.Zero, rule: "more than zero");
    }

    /// <summary>
    /// A lower limit than the sandbox's on the processor time of the call and its children. Unlike
    /// <see cref="Timeout"/>, it does not count waiting. A runner that cannot enforce it rejects the call.
    /// </summary>
    public TimeSpan? CpuTimeLimit
    {
        get;
        init => field = Check(value, isBad: value <= TimeSpan.Zero, rule: "more than zero");
    }

    /// <summary>
    /// A lower memory limit than the sandbox's. The call then waits for a container of its own, but commands in
    /// <see cref="Isolation.Process"/> that have the same limit use the same containers.
    /// </summary>
    public ByteSize? MemoryLimit
    {
        get;
        init => field = Check(value, isBad: value?.Bytes < LimitOptions.LeastMemory, rule: "at least 6 MiB");
    }

    /// <summary>A lower limit on stdout, stderr and yields together than the sandbox's.</summary>
    public ByteSize? OutputLimit
    {
        get;
        init => field = Check(value, isBad: value?.Bytes < 0, rule: "zero or more");
    }

    /// <summary>Allows up to two more attempts when the engine or the node fails in mid-call.</summary>
    public bool SafeToRepeat { get; init; }

    /// <summary>
    /// Takes the CPU time in a method's <see cref="CallResult.Usage"/> from the engine, which costs two more requests
    /// to it. It is for a runner that measures nothing itself, or whose word you do not take.
    /// </summary>
    public bool MeasureUsage { get; init; }

    /// <summary>Calls with the same lease run in the same container.</summary>
    internal string? Lease { get; init; }

    /// <summary>The W3C trace context of the code that made the call.</summary>
    internal string? TraceParent { get; init; } = Activity.Current?.Id;

    /// <summary>Why no sandbox may run it: a part could not be serialized, and stayed behind.</summary>
    internal string? Defect { get; init; }

    /// <summary>The method or program, for telemetry.</summary>
    internal abstract string Name { get; }

    internal virtual bool CanRepeat => SafeToRepeat;

    /// <summary>The call's name and id. Arguments are left out, because this text ends up in logs.</summary>
    public sealed override string ToString() => $"{GetType().Name}({SafeText.Line(Name)}, {SafeText.Line(Id)})";

    private protected static T Check<T>(T value, bool isBad, string rule, [CallerMemberName] string name = "") =>
        isBad ? throw new ArgumentOutOfRangeException(name, value, $"{name} must be {rule}.") : value;
}
