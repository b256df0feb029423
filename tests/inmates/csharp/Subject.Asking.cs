using Hoosegow.Inmate;

namespace TestInmate;

/// <summary>Methods that call back to the host. asking.py has the same ones.</summary>
public sealed partial class Subject
{
    private Task<object?>? _abandoned;

    public static int AskLookup(string key, [FromHost] Func<string, int> lookup)
    {
        Console.Write("asking");
        return lookup(key) + 1;
    }

    public static async Task<Shape> AskMirror(
        Shape shape,
        [FromHost] Func<Shape, CancellationToken, ValueTask<Shape>> mirrorShape,
        [FromHost] Action<string>? absent = null
    )
    {
        absent?.Invoke("It was not given.");
        return await mirrorShape(shape, CancellationToken.None);
    }

    public static async Task<object?> Ask(
        string name,
        object?[] args,
        Dictionary<string, object?> kwargs,
        HostFunctions host
    )
    {
        try
        {
            return await host.CallAsync<object?>(name, args, kwargs);
        }
        catch (HostException error)
        {
            return $"error: {error.Message}";
        }
    }

    public static async Task<long> AskInTurn(int times, [FromHost] Func<int, Task<int>> twice)
    {
        var sum = 0L;
        for (var i = 0; i < times; i++)
        {
            sum += await twice(i);
        }

        return sum;
    }

    public static Task<int[]> AskAtOnce(int times, HostFunctions host) =>
        Task.WhenAll(Enumerable.Range(0, times).Select(i => host.CallAsync<int>("twice", i)));

    public static string[] HostNames(HostFunctions host) => [.. host.Names.Order(StringComparer.Ordinal)];

    /// <summary>Returns while a task waits for 'slow'. The host holds 'go_on' until that has begun.</summary>
    public void Abandon(HostFunctions host, [FromHost] Action goOn)
    {
        _abandoned = Ask("slow", [], [], host);
        goOn();
    }

    public Task<object?> Abandoned() => _abandoned!;
}
