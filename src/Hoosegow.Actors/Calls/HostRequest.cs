using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors;

/// <summary>
/// An inmate asks for a host function. An actor gets this as a message, and a delegate by a parameter of this type.
/// The arguments are the inmate's own, and nothing has checked them but for their size.
/// </summary>
/// <param name="callId">The call's <see cref="SandboxCall.Id"/>.</param>
/// <param name="function">The name under which the call was given the function.</param>
/// <param name="arguments">Those given by position.</param>
/// <param name="namedArguments">Those given by name.</param>
public sealed class HostRequest(
    string callId,
    string function,
    IReadOnlyList<PackedValue> arguments,
    IReadOnlyDictionary<string, PackedValue> namedArguments
) : IPortable
{
    /// <summary>The call's <see cref="SandboxCall.Id"/>.</summary>
    public string CallId { get; } = callId;

    /// <summary>The name under which the call was given the function.</summary>
    public string Function { get; } = function;

    /// <summary>The arguments that were given by position.</summary>
    public IReadOnlyList<PackedValue> Arguments { get; } = arguments;

    /// <summary>The arguments that were given by name.</summary>
    public IReadOnlyDictionary<string, PackedValue> NamedArguments { get; } = namedArguments;

    /// <summary>The function and the call. Arguments are left out, because this text ends up in logs.</summary>
    public override string ToString() => $"{nameof(HostRequest)}({SafeText.Line(Function)}, {SafeText.Line(CallId)})";
}
