using System.Collections.ObjectModel;
using System.Text;

namespace Hoosegow.Actors;

/// <summary>How a call ended. Every call gets exactly one, and no event follows it.</summary>
/// <param name="CallId">The call's id.</param>
/// <param name="Status">The outcome.</param>
public sealed record CallResult(string CallId, CallStatus Status) : CallEvent(CallId)
{
    /// <summary>
    /// What the method returned, or a command's exit code. Null unless <see cref="CallStatus.Returned"/>.
    /// </summary>
    public PackedValue? Value { get; init; }

    /// <summary>Why the call did not return, in one line that is safe to log or print. Empty if it did.</summary>
    public string Message { get; init; } = "";

    /// <summary>What the method threw, as the inmate describes it.</summary>
    public InmateError? Error { get; init; }

    /// <summary>The exit code of a command, or of an inmate that ended by itself without a result.</summary>
    public int? ExitCode { get; init; }

    /// <summary>
    /// False only when it is certain that no inmate began the call, so that it is safe to send again.
    /// </summary>
    public bool MayHaveRun { get; init; }

    /// <summary>The time from admission until a container took the call.</summary>
    public TimeSpan QueueTime { get; init; }

    /// <summary>The time from then until the end.</summary>
    public TimeSpan RunTime { get; init; }

    /// <summary>
    /// What the call used. Null if its container had no warden that measures, or was killed from outside, unless
    /// <see cref="SandboxCall.MeasureUsage"/> got figures from the engine.
    /// </summary>
    public ResourceUsage? Usage { get; init; }

    /// <summary>
    /// In a <see cref="Lease"/>: the state of earlier calls was lost during this call, or just before it.
    /// </summary>
    public bool StateLost { get; init; }

    /// <summary>All of stdout. Empty for a streamed call, which got it as events.</summary>
    public ReadOnlyMemory<byte> Stdout { get; init; }

    /// <summary>All of stderr. Empty for a streamed call.</summary>
    public ReadOnlyMemory<byte> Stderr { get; init; }

    /// <summary>All yields. Empty for a streamed call.</summary>
    public IReadOnlyList<Yielded> Yields { get; init; } = [];

    /// <summary>The files that the call left under <c>out/</c>, by relative name.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files { get; init; } =
        ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>The names of those <see cref="Files"/> that the inmate left executable.</summary>
    public IReadOnlySet<string> ExecutableFiles { get; init; } = ReadOnlySet<string>.Empty;

    /// <summary>The output files that were not taken, each with the reason. Never use these names as paths.</summary>
    public IReadOnlyDictionary<string, string> RefusedFiles { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary><see cref="Stdout"/> as UTF-8 text. A byte that is not UTF-8 becomes U+FFFD.</summary>
    public string StdoutText => Encoding.UTF8.GetString(Stdout.Span);

    /// <summary><see cref="Stderr"/> as UTF-8 text.</summary>
    public string StderrText => Encoding.UTF8.GetString(Stderr.Span);

    /// <summary>It failed for what it is, not for the load, so trying again or elsewhere is no use.</summary>
    internal bool NeverFits { get; init; }

    /// <summary>Set if it was rejected for the load: about when there may be room again.</summary>
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>In a lease: however the command ended, the lease's container lives on.</summary>
    internal bool KeptContainer { get; init; }

    /// <summary>Decodes the returned value.</summary>
    /// <exception cref="CallFailedException">The call did not return. Each status has its own subclass.</exception>
    /// <exception cref="InvalidDataException">The value does not fit the type.</exception>
    public T GetValue<T>() => (EnsureReturned().Value ?? PackedValue.Nil).As<T>();

    /// <summary>Returns this result if the call returned.</summary>
    /// <exception cref="CallFailedException">It did not. Each status has its own subclass.</exception>
    public CallResult EnsureReturned() => Status == CallStatus.Returned ? this : throw CallFailedException.For(this);

    internal static CallResult Failed(SandboxCall call, CallStatus status, string message) =>
        new(call.Id, status) { Message = message };
}

/// <summary>
/// An exception inside the inmate. It is only text that the inmate chose: no .NET type is looked up by it.
/// </summary>
/// <param name="Class">The exception's class.</param>
/// <param name="Message">Its message.</param>
/// <param name="Backtrace">Its stack, innermost frame first.</param>
public sealed record InmateError(string Class, string Message, IReadOnlyList<string> Backtrace);

/// <summary>What a call used, as measured from outside its processes.</summary>
/// <param name="CpuTime">The processor time of the call and its children.</param>
/// <param name="PeakMemory">
/// From a warden, the call's highest use. From the engine, the container's since it started, earlier calls included,
/// or null if the engine does not report it.
/// </param>
public sealed record ResourceUsage(TimeSpan CpuTime, ByteSize? PeakMemory);
