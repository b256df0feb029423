namespace Hoosegow.Cli.Wire;

/// <summary>The secret that a node asks for and its clients send. Both take it from the environment.</summary>
internal static class NodeToken
{
    public const string Variable = "HOOSEGOW_TOKEN";

    public static string? Read() => Variables.Read(Variable);
}
