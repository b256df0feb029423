using System.Collections.ObjectModel;
using Hoosegow.Inmate.Calls;
using PolyType;

namespace Hoosegow.Inmate;

/// <summary>
/// All of a call's host functions, for code that learns their names only as it runs. Declare a parameter of this type
/// and the runner supplies it. Under Native AOT the values must be plain data, or of types in the inmate's signatures.
/// </summary>
public sealed class HostFunctions
{
    private readonly HostRequests _requests;
    private readonly ITypeShapeProvider _shapes;

    internal HostFunctions(HostRequests requests, ITypeShapeProvider shapes)
    {
        _requests = requests;
        _shapes = shapes;
    }

    /// <summary>The functions that the caller gave to this call.</summary>
    public IReadOnlyCollection<string> Names => _requests.Names;

    /// <summary>Calls a function, and decodes its answer.</summary>
    /// <exception cref="HostException">It failed or refused, or the call does not have it.</exception>
    public Task<T> CallAsync<T>(string name, params object?[]? arguments)
    {
        // C# passes a lone null or string[] as the whole params array, but the caller meant one argument.
        var isList = arguments?.GetType() == typeof(object[]);
        return CallAsync<T>(name, isList ? arguments! : [arguments], ReadOnlyDictionary<string, object?>.Empty);
    }

    /// <summary>Calls a function with arguments by position and by name, and decodes its answer.</summary>
    /// <exception cref="HostException">It failed or refused, or the call does not have it.</exception>
    public Task<T> CallAsync<T>(string name, object?[] arguments, IReadOnlyDictionary<string, object?> namedArguments)
    {
        ArgumentNullException.ThrowIfNull(name);
        var request = new HostCall(
            name,
            Array.ConvertAll(arguments, WithShape),
            namedArguments.ToDictionary(named => named.Key, named => WithShape(named.Value))
        );
        return _requests.CallAsync<T>(request, ShapeOf(typeof(T)));
    }

    private (object? Value, ITypeShape Shape) WithShape(object? value) =>
        (value, ShapeOf(value?.GetType() ?? typeof(object)));

    private ITypeShape ShapeOf(Type type) =>
        _shapes.GetTypeShape(type) ?? PlainData.GeneratedTypeShapeProvider.GetTypeShapeOrThrow(type);
}
