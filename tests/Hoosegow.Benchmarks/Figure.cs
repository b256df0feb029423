using System.Globalization;

namespace Hoosegow.Benchmarks;

internal static class Figure
{
    /// <summary>About three digits.</summary>
    public static string Round(double value)
    {
        var format = Math.Abs(value) switch
        {
            >= 100 => "0",
            >= 10 => "0.0",
            >= 1 => "0.00",
            _ => "0.000",
        };
        return value.ToString(format, CultureInfo.CurrentCulture);
    }
}
