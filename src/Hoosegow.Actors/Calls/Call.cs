using System.Collections.ObjectModel;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors;

/// <summary>A call of one of the inmate's methods.</summary>
public sealed record Call : SandboxCall
{
    private const int MaxMethodLength = 256;

    /// <summary>Encodes the arguments now, so that changing them afterwards does not change the call.</summary>
    /// <param name="method">
    /// The method's name. The C# and Python runners ignore case, underscores and a trailing Async.
    /// </param>
    /// <param name="arguments">Plain values, records, collections, byte arrays or <see cref="PackedValue"/>s.</param>
    /// <exception cref="ArgumentException">An argument cannot be encoded.</exception>
    public Call(string method, params object?[]? arguments)
    {
        ArgumentException.ThrowIfNullOrEmpty(method);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(method.Length, MaxMethodLength, nameof(method));
        Method = method;

        // C# passes a lone null or string[] as the whole params array, but the caller meant one argument.
        var isList = arguments?.GetType() == typeof(object[]);
        Arguments = isList ? Array.ConvertAll(arguments!, PackedValue.From) : [PackedValue.From(arguments)];
    }

    /// <summary>The method's name.</summary>
    public string Method { get; }

    /// <summary>The encoded arguments.</summary>
    public IReadOnlyList<PackedValue> Arguments { get; }

    /// <summary>Files that the inmate finds under <c>in/</c>, by relative names with forward slashes.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files
    {
        get;
        init => field = new Dictionary<string, ReadOnlyMemory<byte>>(value).AsReadOnly();
    } = ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>Calls with the same lease run in the same container.</summary>
    internal string? Lease { get; init; }

    /// <summary>Whether the subscriber wants <see cref="Checkpointed"/> events, as a job does.</summary>
    internal bool KeepsCheckpoints { get; init; }

    internal PackedValue? Checkpoint { get; init; }

    internal override string Name => Method;
}
