namespace Hoosegow.Architecture.Tests.Planted;

internal sealed class Above
{
    public static int Value() => Below.Value();
}
