using System.Buffers;
using System.Reflection;
using Hoosegow.Actors.Basics;
using Hoosegow.Protocol.Values;
using Nerdbank.MessagePack;

namespace Hoosegow.Actors.Calls;

/// <summary>
/// Fills a delegate's parameters from encoded arguments, by position and then by name. Each is decoded into its
/// parameter's type, and nothing else.
/// </summary>
/// <param name="all">The delegate's parameters.</param>
/// <param name="suppliedTypes">A parameter of one of these takes no argument.</param>
internal sealed class DelegateBinder(ParameterInfo[] all, Type[] suppliedTypes)
{
    private const int MaxShownName = 100;

    private readonly ParameterInfo[] _open = Array.FindAll(all, each => !suppliedTypes.Contains(each.ParameterType));

    /// <summary>Whether an argument may be left over.</summary>
    public bool IgnoresSurplus { get; init; }

    /// <summary>Whether a parameter that is not nullable refuses null.</summary>
    public bool ChecksForNull { get; init; }

    /// <param name="arguments">Those given by position.</param>
    /// <param name="named">Those given by name.</param>
    /// <param name="supplied">A value for each of the supplied types, in their order.</param>
    /// <exception cref="MisfitException">The arguments do not fit.</exception>
    public object?[] Bind(
        IReadOnlyList<PackedValue> arguments,
        IReadOnlyDictionary<string, PackedValue> named,
        params object[] supplied
    )
    {
        var given = PlaceByPosition(arguments);
        PlaceByName(named, given);
        return Array.ConvertAll(all, ArgumentFor);

        object? ArgumentFor(ParameterInfo parameter)
        {
            if (Array.IndexOf(suppliedTypes, parameter.ParameterType) is >= 0 and var index)
            {
                return supplied[index];
            }

            return given.TryGetValue(parameter, out var value) ? Decode(parameter, value) : DefaultOf(parameter);
        }
    }

    /// <summary>The names of the parameters that take arguments.</summary>
    public override string ToString() => string.Join(", ", _open.Select(parameter => parameter.Name));

    private static bool IsParams(ParameterInfo parameter) => parameter.IsDefined(typeof(ParamArrayAttribute));

    private Dictionary<ParameterInfo, PackedValue> PlaceByPosition(IReadOnlyList<PackedValue> arguments)
    {
        var hasParams = _open is [.., var last] && IsParams(last);
        var singles = hasParams ? _open[..^1] : _open;
        var given = singles.Zip(arguments).ToDictionary();
        if (arguments.Count <= singles.Length)
        {
            return given;
        }

        if (hasParams)
        {
            given[_open[^1]] = ListOf([.. arguments.Skip(singles.Length)]);
        }
        else if (!IgnoresSurplus)
        {
            throw new MisfitException($"there are {arguments.Count - singles.Length} too many");
        }

        return given;
    }

    private void PlaceByName(
        IReadOnlyDictionary<string, PackedValue> named,
        Dictionary<ParameterInfo, PackedValue> given
    )
    {
        foreach (var (name, value) in named)
        {
            var parameter = Named(name);
            if (parameter is null && !IgnoresSurplus)
            {
                throw new MisfitException($"it has no parameter '{SafeText.Line(name, MaxShownName)}'");
            }

            if (parameter is not null && !given.TryAdd(parameter, value))
            {
                throw new MisfitException($"it got '{parameter.Name}' twice");
            }
        }
    }

    /// <summary>A name matches as it is, or else whatever its case and underscores.</summary>
    private ParameterInfo? Named(string name) =>
        Array.Find(_open, parameter => parameter.Name == name)
        ?? Array.Find(_open, parameter => PropertyNames.Fold(parameter.Name ?? "") == PropertyNames.Fold(name));

    private object? Decode(ParameterInfo parameter, PackedValue value)
    {
        object? decoded;
        try
        {
            decoded = value.As(parameter.ParameterType);
        }
        catch (InvalidDataException)
        {
            // Not its text: that can come from a constructor of the host's.
            throw new MisfitException($"'{parameter.Name}' has the wrong type");
        }

        var isForbiddenNull = decoded is null && ChecksForNull && !AllowsNull(parameter);
        return isForbiddenNull ? throw new MisfitException($"'{parameter.Name}' cannot be null") : decoded;
    }

    private static bool AllowsNull(ParameterInfo parameter) =>
        new NullabilityInfoContext().Create(parameter).WriteState != NullabilityState.NotNull;

    private object? DefaultOf(ParameterInfo parameter)
    {
        if (IsParams(parameter))
        {
            return Decode(parameter, ListOf([]));
        }

        if (!parameter.HasDefaultValue)
        {
            throw new MisfitException($"'{parameter.Name}' is missing");
        }

        // Reflection gives the default of a nullable enum as a number.
        var underlying = Nullable.GetUnderlyingType(parameter.ParameterType);
        return underlying is { IsEnum: true } && parameter.DefaultValue is { } number
            ? Enum.ToObject(underlying, number)
            : parameter.DefaultValue;
    }

    private static PackedValue ListOf(PackedValue[] items)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var writer = new MessagePackWriter(buffer);
        writer.WriteArrayHeader(items.Length);
        foreach (var item in items)
        {
            writer.WriteRaw(item.Bytes.Span);
        }

        writer.Flush();
        return new PackedValue(buffer.WrittenMemory);
    }

    /// <summary>Its message names only parameters, so whoever gave the arguments may read it.</summary>
    public sealed class MisfitException(string problem) : Exception(problem);
}
