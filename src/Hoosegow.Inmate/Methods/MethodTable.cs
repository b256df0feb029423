using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Hoosegow.Protocol;
using PolyType;

namespace Hoosegow.Inmate;

/// <summary>The methods that the host may call: the inmate's own public ones, found by a loosely matched name.</summary>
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

    /// <summary>Runs the call and returns its encoded result.</summary>
    public ReadOnlyMemory<byte> Invoke(CallMessage call, CallScope scope)
    {
        // Where a class has both Parse and ParseAsync, the name as given picks one.
        var name = PropertyNames.Fold(call.Method);
        var candidates = _methods.FindAll(m => m.FoldedName == name);
        if (candidates.Count == 0)
        {
            candidates = _methods.FindAll(m => m.FoldedName == name + "async" || m.FoldedName + "async" == name);
        }

        if (candidates.Count == 0)
        {
            throw new MissingMethodException(
                $"The inmate has no method '{call.Method}'. It has: {string.Join("; ", _methods)}."
            );
        }

        var problems = new List<string>();
        foreach (var method in candidates.Count == 1 ? candidates : [.. candidates.OrderBy(m => m.ArgumentCount)])
        {
            if (method.TryBind(call.Arguments, scope, out var arguments, out var problem))
            {
                return method.Invoke(arguments, scope);
            }

            problems.Add($"{method} {problem}");
        }

        throw new ArgumentException($"Wrong arguments for '{call.Method}': {string.Join("; ", problems)}.");
    }

    /// <summary>Compiles one method for each element, without running it.</summary>
    public IEnumerable<bool> Prepare() => _methods.Select(method => method.TryPrepare());

    /// <summary>A table for another object, with the same source of type shapes.</summary>
    public MethodTable For<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] T>(T other)
        where T : class => new(other, typeof(T), _shapes);

    private static bool IsCallable(MethodInfo method, Type inmate) =>
        method.GetBaseDefinition().DeclaringType?.Assembly == inmate.Assembly
        && !method.IsSpecialName
        && !method.IsGenericMethodDefinition
        && method.Name is not (nameof(IDisposable.Dispose) or nameof(IAsyncDisposable.DisposeAsync) or "Main")
        && !method.IsDefined(typeof(CompilerGeneratedAttribute))
        && !Array.Exists(method.GetParameters(), p => p.ParameterType.IsByRef || p.ParameterType.IsByRefLike);
}
