namespace Hoosegow.Inmate.Methods;

internal static class GenericTypes
{
    public static bool IsGeneric(this Type type, Type definition) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == definition;
}
