using PolyType;
using PolyType.Abstractions;

namespace Hoosegow.Inmate;

/// <summary>
/// The ways a method sends values while it runs: an async stream, a delegate, an <see cref="IProgress{T}"/> or a
/// <see cref="Checkpoint{T}"/>. Generic code is reached through type shapes, because Native AOT cannot make a generic
/// type at run time.
/// </summary>
internal sealed class Yields : TypeShapeVisitor, ITypeShapeFunc
{
    private static readonly Yields Instance = new();

    public static bool IsSupplied(Type type) =>
        type.IsSubclassOf(typeof(Delegate))
        || InmateMethod.IsGeneric(type, typeof(IProgress<>))
        || InmateMethod.IsGeneric(type, typeof(Checkpoint<>));

    public static object? Supply(Type type, ITypeShapeProvider shapes, CallScope scope) =>
        type.IsSubclassOf(typeof(Delegate))
            ? shapes.GetTypeShapeOrThrow(type).Accept(Instance, scope)
            : shapes.GetTypeShapeOrThrow(type.GenericTypeArguments[0]).Invoke(Instance, (type, scope));

    /// <summary>Yields each element of <paramref name="result"/>, if it is an async stream.</summary>
    public static bool TryDrain(object result, ITypeShape shape, CallScope scope)
    {
        if (shape is not IEnumerableTypeShape { IsAsyncEnumerable: true })
        {
            return false;
        }

        ((Task)shape.Accept(Instance, (result, scope))!).GetAwaiter().GetResult();
        return true;
    }

    public object? Invoke<T>(ITypeShape<T> typeShape, object? state)
    {
        var (type, scope) = ((Type, CallScope))state!;
        return type.IsInterface ? new Reporter<T>(typeShape, scope) : new Checkpoint<T>(typeShape, scope);
    }

    public override object? VisitEnumerable<TEnumerable, TElement>(
        IEnumerableTypeShape<TEnumerable, TElement> enumerableShape,
        object? state = null
    )
    {
        var (stream, scope) = ((object, CallScope))state!;
        return DrainAsync();

        async Task DrainAsync()
        {
            await foreach (var element in (IAsyncEnumerable<TElement>)stream)
            {
                scope.Yield((element, enumerableShape.ElementType));
            }
        }
    }

    public override object? VisitFunction<TFunction, TArguments, TResult>(
        IFunctionTypeShape<TFunction, TArguments, TResult> functionShape,
        object? state = null
    )
    {
        var getters = functionShape
            .Parameters.Select(p => (Func<TArguments, (object?, ITypeShape)>)p.Accept(this)!)
            .ToArray();
        return functionShape.IsAsync
            ? functionShape.FromAsyncDelegate((ref arguments) => new ValueTask<TResult>(Yield(arguments)))
            : functionShape.FromDelegate((ref arguments) => Yield(arguments));

        TResult Yield(TArguments arguments)
        {
            ((CallScope)state!).Yield(Array.ConvertAll(getters, get => get(arguments)));
            return default!;
        }
    }

    public override object? VisitParameter<TArguments, TParameter>(
        IParameterShape<TArguments, TParameter> parameterShape,
        object? state = null
    )
    {
        var get = parameterShape.GetGetter();
        return new Func<TArguments, (object?, ITypeShape)>(arguments =>
            (get(ref arguments), parameterShape.ParameterType)
        );
    }

    private sealed class Reporter<T>(ITypeShape shape, CallScope scope) : IProgress<T>
    {
        public void Report(T value) => scope.Yield((value, shape));
    }
}
