using System.Reflection;
using Akka.Serialization;

namespace Hoosegow.Actors.Launch;

/// <summary>
/// Akka rebuilds its serializers whenever defaults are added to a running system, and forgets those that the
/// application added in code. It has no public list of them, so this reads its private ones.
/// </summary>
internal static class RunTimeSerializers
{
    /// <summary>Gives <paramref name="rebuilt"/> what only <paramref name="before"/> had.</summary>
    public static void CarryOver(Serialization before, Serialization rebuilt)
    {
        var known = Table<int>(rebuilt, "_serializersById").Keys.ToHashSet();
        var forgotten = Table<int>(before, "_serializersById").Values.Where(each => !known.Contains(each.Identifier));
        var names = Table<string>(before, "_serializersByName");
        foreach (var serializer in forgotten)
        {
            var name = names.FirstOrDefault(named => named.Value == serializer).Key;
            rebuilt.AddSerializer(name ?? $"{serializer.Identifier}", serializer);
        }

        foreach (var (type, serializer) in Table<Type>(before, "_serializerMap"))
        {
            var now = rebuilt.FindSerializerForType(type);
            var isOurs = now.GetType().Assembly == typeof(RunTimeSerializers).Assembly;
            if (now.Identifier != serializer.Identifier && !isOurs)
            {
                rebuilt.AddSerializationMap(type, serializer);
            }
        }
    }

    /// <summary>Empty if a later Akka has no such field.</summary>
    private static Dictionary<TKey, Serializer> Table<TKey>(Serialization owner, string field)
        where TKey : notnull
    {
        var value = typeof(Serialization).GetField(field, BindingFlags.Instance | BindingFlags.NonPublic);
        return value?.GetValue(owner) is IEnumerable<KeyValuePair<TKey, Serializer>> entries ? new(entries) : [];
    }
}
