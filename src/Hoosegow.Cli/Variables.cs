namespace Hoosegow.Cli;

internal static class Variables
{
    /// <summary>An environment variable without the space around it. Null if it is not set, or blank.</summary>
    public static string? Read(string name)
    {
        var value = Environment.GetEnvironmentVariable(name);
        return string.IsNullOrWhiteSpace(value) ? null : value.Trim();
    }
}
