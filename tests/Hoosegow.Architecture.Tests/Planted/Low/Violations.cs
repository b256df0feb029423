namespace Hoosegow.Architecture.Tests.Planted;

// All but the first of these use a later folder, on purpose.

internal static class Below
{
    public static int Value() => 1;
}

internal static class InAsyncMethod
{
    public static async Task<int> ValueAsync()
    {
        await Task.Yield();
        return Above.Value();
    }
}

internal static class InIterator
{
    public static IEnumerable<int> Values()
    {
        yield return Above.Value();
    }
}

internal static class InLambda
{
    public static Func<int> Later(int more) => () => Above.Value() + more;
}

internal static class InNestedType
{
    public sealed record Nested(Above Above);
}

internal static class InPattern
{
    public static bool Matches(object message) => message is Above;
}

internal static class InTypeArgument
{
    public static object Create() => new List<List<Above>>();
}
