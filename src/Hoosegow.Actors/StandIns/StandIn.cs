using System.Collections.Concurrent;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.StandIns;
using Hoosegow.Protocol.Values;

namespace Hoosegow.Actors;

/// <summary>
/// For an application's tests: an inmate whose methods are delegates, which run in this process and need no engine.
/// The supervisor and its sessions are the real ones, and so are order, streaming, cancelling, and the limits on time
/// and output. Nothing is contained.
/// </summary>
public sealed class StandIn : IStandIn
{
    private const string AsyncSuffix = "async";

    private readonly ConcurrentDictionary<string, StandInMethod> _methods = new();

    /// <summary>Adds a method, or replaces one, even while a sandbox runs.</summary>
    /// <param name="method">Its name. Case, underscores and a trailing Async are ignored.</param>
    /// <param name="body">
    /// It gets the call's arguments, decoded. It may also take a <see cref="StandInCall"/> and a
    /// <see cref="CancellationToken"/>, and may return a task. An exception makes the call
    /// <see cref="CallStatus.Raised"/>.
    /// </param>
    /// <returns>This stand-in.</returns>
    public StandIn On(string method, Delegate body)
    {
        ArgumentException.ThrowIfNullOrEmpty(method);
        ArgumentNullException.ThrowIfNull(body);
        _methods[KeyOf(method)] = new StandInMethod(method, body);
        return this;
    }

    /// <summary>Makes a sandbox use this stand-in, whatever inmate, image or engine its options name.</summary>
    public void Configure(HoosegowOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.StandIn = this;
    }

    internal StandInMethod Find(string name)
    {
        if (_methods.TryGetValue(KeyOf(name), out var method))
        {
            return method;
        }

        var known = string.Join(", ", _methods.Values.Select(each => each.Name).Order());
        throw new MissingMethodException($"The stand-in has no method '{name}'. It has: {known}.");
    }

    private static string KeyOf(string name)
    {
        var folded = PropertyNames.Fold(name);
        return folded.EndsWith(AsyncSuffix, StringComparison.Ordinal) ? folded[..^AsyncSuffix.Length] : folded;
    }
}
