using System.Text;
using Hoosegow.Actors.StandIns;

namespace Hoosegow.Actors;

/// <summary>
/// What a <see cref="StandIn"/>'s method can do besides returning. Writing waits while the subscriber is behind, and
/// throws <see cref="OperationCanceledException"/> once the call has been stopped.
/// </summary>
public sealed class StandInCall
{
    private readonly StandInContainer _container;
    private readonly StandInRequests _requests;

    internal StandInCall(
        StandInContainer container,
        IReadOnlyDictionary<string, ReadOnlyMemory<byte>> files,
        StandInRequests requests
    )
    {
        _container = container;
        _requests = requests;
        Files = files;
    }

    /// <summary>The same for calls that would share a container, as those of one lease do.</summary>
    public string ContainerId => _container.Id;

    /// <summary>The call's <see cref="Call.Files"/>.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files { get; }

    /// <summary>Writes to stdout.</summary>
    public Task WriteAsync(string text) => _container.SayAsync("stdout", Encoding.UTF8.GetBytes(text));

    /// <summary>Writes to stderr.</summary>
    public Task WriteErrorAsync(string text) => _container.SayAsync("stderr", Encoding.UTF8.GetBytes(text));

    /// <summary>Yields a value.</summary>
    public Task YieldAsync(object? value) => _container.SayAsync("yield", new[] { value });

    /// <summary>Calls one of the call's host functions, and decodes its answer.</summary>
    /// <exception cref="HostFunctionException">It failed. The message is what a real inmate would be told.</exception>
    public async Task<T> CallHostAsync<T>(string name, params object?[]? arguments)
    {
        // C# passes a lone null or string[] as the whole params array, but the caller meant one argument.
        var isList = arguments?.GetType() == typeof(object[]);
        var answer = await _requests.AskAsync(name, isList ? arguments! : [arguments]).ConfigureAwait(false);
        return answer.As<T>();
    }

    /// <summary>Leaves a file for <see cref="CallResult.Files"/>.</summary>
    public Task WriteFileAsync(string name, ReadOnlyMemory<byte> data) =>
        _container.SayAsync("file", new Dictionary<string, object> { ["name"] = name, ["data"] = data.ToArray() });

    /// <summary>
    /// Ends the container, and the call as <see cref="CallStatus.Crashed"/>. After the call, it costs a lease its
    /// state.
    /// </summary>
    public void Crash(int exitCode = 1) => _container.End(new(exitCode, OutOfMemory: false));

    /// <summary>Ends the container, and the call as <see cref="CallStatus.OutOfMemory"/>.</summary>
    public void RunOutOfMemory() => _container.End(StandInContainer.Killed with { OutOfMemory = true });

    /// <summary>
    /// Ends the container as a fault of the engine would. The call is <see cref="CallStatus.Unavailable"/>, or runs
    /// again if it is <see cref="SandboxCall.SafeToRepeat"/>.
    /// </summary>
    public void LoseContainer() => _container.End(StandInContainer.Killed with { WasRemoved = true });
}
