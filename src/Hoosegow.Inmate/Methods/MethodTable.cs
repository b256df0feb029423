using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Hoosegow.Inmate.Calls;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using PolyType;

namespace Hoosegow.Inmate.Methods;

/// <summary>The methods that the host may call: the inmate's own public ones, by a loosely matched name.</summary>
internal sealed class MethodTable
{
    private readonly List<InmateMethod> _methods = [];
    private readonly ITypeShapeProvider _shapes;

    public MethodTable(
        object inmate,
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] Type type,
        ITypeShapeProvider shapes
    )
    {
        _shapes = shapes;
        foreach (var method in type.GetMethods(BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static))
        {
            if (IsCallable(method, type))
            {
                _methods.Add(new InmateMethod(inmate, method, shapes));
            }
        }
    }

    public IReadOnlyList<InmateMethod> All => _methods;

    /// <summary>Runs the call and returns its encoded result.</summary>
    public ReadOnlyMemory<byte> Invoke(CallMessage call, CallScope scope)
    {
        var problems = new List<string>();
        foreach (var method in OverloadsOf(call.Method))
        {
            if (method.Parameters.TryBind(call, scope, out var arguments, out var problem))
            {
                return method.Invoke(arguments, scope);
            }

            problems.Add($"{method} {problem}");
        }

        throw new ArgumentException($"Wrong arguments for '{call.Method}': {string.Join("; ", problems)}.");
    }

    /// <summary>A table for another object, with the same source of type shapes.</summary>
    public MethodTable For<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] T>(T other)
        where T : class => new(other, typeof(T), _shapes);

    /// <summary>The methods that a name can mean, those with the fewest parameters first.</summary>
    private List<InmateMethod> OverloadsOf(string name)
    {
        // Where a class has both Parse and ParseAsync, the name as given picks one.
        var folded = PropertyNames.Fold(name);
        var overloads = _methods.FindAll(method => method.FoldedName == folded);
        if (overloads.Count == 0)
        {
            overloads = _methods.FindAll(method => DifferByAsync(method.FoldedName, folded));
        }

        return overloads.Count switch
        {
            0 => throw new MissingMethodException(
                $"The inmate has no method '{name}'. It has: {string.Join("; ", _methods)}."
            ),
            1 => overloads,
            _ => [.. overloads.OrderBy(method => method.Parameters.FromCaller.Length)],
        };
    }

    private static bool DifferByAsync(string one, string other) => one == other + "async" || one + "async" == other;

    private static bool IsCallable(MethodInfo method, Type inmate) =>
        method.GetBaseDefinition().DeclaringType?.Assembly == inmate.Assembly
        && !method.IsSpecialName
        && !method.IsGenericMethodDefinition
        && method.Name is not (nameof(IDisposable.Dispose) or nameof(IAsyncDisposable.DisposeAsync) or "Main")
        && !method.IsDefined(typeof(CompilerGeneratedAttribute))
        && !Array.Exists(method.GetParameters(), IsByReference);

    private static bool IsByReference(ParameterInfo parameter) =>
        parameter.ParameterType.IsByRef || parameter.ParameterType.IsByRefLike;
}
