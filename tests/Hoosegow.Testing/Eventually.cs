using System.Globalization;
using System.Runtime.CompilerServices;

namespace Hoosegow.Testing;

internal static class Eventually
{
    /// <summary>How many times longer than usual to wait, for an engine in an emulated machine.</summary>
    public static readonly int Slowness = int.Parse(
        Environment.GetEnvironmentVariable("HOOSEGOW_TEST_SLOWNESS") ?? "1",
        CultureInfo.InvariantCulture
    );

    /// <summary>Long enough for a loaded machine. Only a failing test waits for it.</summary>
    public static readonly TimeSpan Patience = Slowness * TimeSpan.FromSeconds(60);

    public static Task True(
        Func<bool> condition,
        TimeSpan? within = null,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    ) => True(() => Task.FromResult(condition()), within, what);

    public static async Task True(
        Func<Task<bool>> condition,
        TimeSpan? within = null,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    )
    {
        var began = TimeProvider.System.GetTimestamp();
        for (var pause = 1; !await condition(); pause = Math.Min(2 * pause, 50))
        {
            if (TimeProvider.System.GetElapsedTime(began) > (within ?? Patience))
            {
                throw new TimeoutException($"This never became true: {what}");
            }

            await Task.Delay(pause);
        }
    }
}
