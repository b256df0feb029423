using System.Collections.ObjectModel;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors;

/// <summary>A call of one of the inmate's methods.</summary>
public sealed record Call : SandboxCall
{
    private const int MaxNameLength = 256;

    /// <summary>Encodes the arguments now, so that changing them afterwards does not change the call.</summary>
    /// <param name="method">
    /// The method's name. The C# and Python runners ignore case, underscores and a trailing Async.
    /// </param>
    /// <param name="arguments">Plain values, records, collections, byte arrays or <see cref="PackedValue"/>s.</param>
    /// <exception cref="ArgumentException">An argument cannot be encoded.</exception>
    public Call(string method, params object?[]? arguments)
    {
        ArgumentException.ThrowIfNullOrEmpty(method);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(method.Length, MaxNameLength, nameof(method));
        Method = method;

        // C# passes a lone null or string[] as the whole params array, but the caller meant one argument.
        var isList = arguments?.GetType() == typeof(object[]);
        Arguments = isList ? Array.ConvertAll(arguments!, PackedValue.From) : [PackedValue.From(arguments)];
    }

    /// <summary>The method's name.</summary>
    public string Method { get; }

    /// <summary>The encoded arguments.</summary>
    public IReadOnlyList<PackedValue> Arguments { get; }

    /// <summary>The encoded arguments that are given by name. See <see cref="WithNamedArgument"/>.</summary>
    public IReadOnlyDictionary<string, PackedValue> NamedArguments
    {
        get;
        init => field = value.ToDictionary(named => CheckArgumentName(named.Key), Encoded).AsReadOnly();
    } = ReadOnlyDictionary<string, PackedValue>.Empty;

    /// <summary>Files that the inmate finds under <c>in/</c>, by relative names with forward slashes.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files
    {
        get;
        init => field = new Dictionary<string, ReadOnlyMemory<byte>>(value).AsReadOnly();
    } = ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>The names of those <see cref="Files"/> that the inmate can run.</summary>
    public IReadOnlySet<string> ExecutableFiles
    {
        get;
        init => field = new ReadOnlySet<string>(new HashSet<string>(value));
    } = ReadOnlySet<string>.Empty;

    internal IReadOnlyDictionary<string, HostFunction> HostFunctions { get; init; } =
        ReadOnlyDictionary<string, HostFunction>.Empty;

    /// <summary>Whether the subscriber wants <see cref="Checkpointed"/> events, as a job does.</summary>
    internal bool KeepsCheckpoints { get; init; }

    internal PackedValue? Checkpoint { get; init; }

    internal override string Name => Method;

    /// <summary>A copy that also sets the parameter of this name. The value is encoded now.</summary>
    /// <param name="name">The C# and Python runners ignore case and underscores.</param>
    /// <param name="value">As for any other argument.</param>
    /// <exception cref="ArgumentException">The value cannot be encoded.</exception>
    public Call WithNamedArgument(string name, object? value) =>
        this with
        {
            NamedArguments = new Dictionary<string, PackedValue>(NamedArguments) { [name] = PackedValue.From(value) },
        };

    /// <summary>A copy whose inmate can call a delegate on this node, and wait for what it returns.</summary>
    /// <param name="name">A letter, then letters, digits and underscores.</param>
    /// <param name="function">
    /// The inmate's arguments are decoded into its parameters. A <see cref="CancellationToken"/> among them is
    /// cancelled when the call ends, and a <see cref="HostRequest"/> gets all arguments as they came. It may be async,
    /// and several requests may run at once. See <see cref="HostFunctionException"/> for errors.
    /// </param>
    public Call WithHostFunction(string name, Delegate function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return With(name, new DelegateFunction(function));
    }

    /// <summary>A copy whose inmate can ask an actor, and wait for its reply.</summary>
    /// <param name="name">A letter, then letters, digits and underscores.</param>
    /// <param name="actor">
    /// Gets a <see cref="HostRequest"/>, and replies with the value or a <see cref="Status.Failure"/>. The request's
    /// sender stops when the call ends.
    /// </param>
    public Call WithHostFunction(string name, IActorRef actor)
    {
        ArgumentNullException.ThrowIfNull(actor);
        return With(name, new ActorFunction(actor));
    }

    private Call With(string name, HostFunction function)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        var isIdentifier = char.IsLetter(name[0]) && name.All(each => char.IsLetterOrDigit(each) || each == '_');
        if (!isIdentifier || name.Length > MaxNameLength)
        {
            throw new ArgumentException(
                $"'{SafeText.Line(name)}' cannot name a host function. "
                    + $"Use a letter, then letters, digits and underscores, {MaxNameLength} at most.",
                nameof(name)
            );
        }

        return this with
        {
            HostFunctions = new Dictionary<string, HostFunction>(HostFunctions) { [name] = function },
        };
    }

    private static string CheckArgumentName(string name) =>
        name.Length is > 0 and <= MaxNameLength
            ? name
            : throw new ArgumentException($"The name of an argument must have from 1 to {MaxNameLength} characters.");

    private static PackedValue Encoded(KeyValuePair<string, PackedValue> named) => PackedValue.From(named.Value);
}
