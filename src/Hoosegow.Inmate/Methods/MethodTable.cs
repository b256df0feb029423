using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Hoosegow.Inmate.Calls;
using Hoosegow.Protocol.Values;
using PolyType;

namespace Hoosegow.Inmate.Methods;

/// <summary>
/// The methods that the host may call: the inmate's own public ones, by a loosely matched name. A worker may serve only
/// one call, so a method is looked into only once it is asked for.
/// </summary>
internal sealed class MethodTable(
    object inmate,
    [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] Type type,
    Lazy<ITypeShapeProvider> shapes
)
{
    private const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static;

    private readonly MethodInfo[] _public = type.GetMethods(Public);
    private readonly Dictionary<string, List<InmateMethod>> _byFoldedName = [];

    public IEnumerable<InmateMethod> All =>
        _public.Select(method => PropertyNames.Fold(method.Name)).Distinct().SelectMany(Named);

    /// <summary>Runs the call and returns its encoded result.</summary>
    public ReadOnlyMemory<byte> Invoke(ReceivedCall call, CallScope scope)
    {
        var problems = new List<string>();
        foreach (var method in OverloadsOf(call.Method))
        {
            if (method.Parameters.TryBind(call, scope, out var arguments, out var problem))
            {
                return method.Invoke(arguments, scope);
            }

            problems.Add(method + " " + problem);
        }

        throw new ArgumentException($"Wrong arguments for '{call.Method}': {string.Join("; ", problems)}.");
    }

    /// <summary>A table for another object, with the same source of type shapes.</summary>
    public MethodTable For<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] T>(T other)
        where T : class => new(other, typeof(T), shapes);

    /// <summary>The methods that a name can mean, those with the fewest parameters first.</summary>
    private List<InmateMethod> OverloadsOf(string name)
    {
        // Where a class has both Parse and ParseAsync, the name as given picks one.
        var folded = PropertyNames.Fold(name);
        var overloads = Named(folded);
        return overloads.Count == 1
            ? overloads
            : InOrder(overloads.Count > 0 ? overloads : NamedButForAsync(folded), name);
    }

    private List<InmateMethod> InOrder(List<InmateMethod> overloads, string name)
    {
        if (overloads.Count == 0)
        {
            throw new MissingMethodException($"The inmate has no method '{name}'. It has: {string.Join("; ", All)}.");
        }

        return [.. overloads.OrderBy(method => method.Parameters.FromCaller.Length)];
    }

    private List<InmateMethod> NamedButForAsync(string folded)
    {
        const string Async = "async";
        var withoutSuffix = folded.EndsWith(Async, StringComparison.Ordinal) ? Named(folded[..^Async.Length]) : [];
        return [.. withoutSuffix, .. Named(folded + Async)];
    }

    private List<InmateMethod> Named(string folded)
    {
        if (_byFoldedName.TryGetValue(folded, out var known))
        {
            return known;
        }

        var found = new List<InmateMethod>();
        foreach (var method in _public)
        {
            if (PropertyNames.Fold(method.Name) == folded && IsCallable(method))
            {
                found.Add(new InmateMethod(inmate, method, shapes));
            }
        }

        // A name that is no method's is not kept, so callers cannot fill the table.
        if (found.Count > 0)
        {
            _byFoldedName[folded] = found;
        }

        return found;
    }

    private bool IsCallable(MethodInfo method) =>
        method.GetBaseDefinition().DeclaringType?.Assembly == type.Assembly
        && !method.IsSpecialName
        && !method.IsGenericMethodDefinition
        && method.Name is not (nameof(IDisposable.Dispose) or nameof(IAsyncDisposable.DisposeAsync) or "Main")
        && !method.IsDefined(typeof(CompilerGeneratedAttribute))
        && !Array.Exists(method.GetParameters(), IsByReference);

    private static bool IsByReference(ParameterInfo parameter) =>
        parameter.ParameterType.IsByRef || parameter.ParameterType.IsByRefLike;
}
