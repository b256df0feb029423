using System.Text.Json;
using Akka.Actor;
using Akka.Serialization;

namespace ExistingApp;

/// <summary>A text that a user sent. Its <see cref="Document"/> answers with the result of processing it.</summary>
public sealed record Upload(string Name, string Text);

/// <summary>The application's own serializer, for its own message.</summary>
public sealed class UploadSerializer(ExtendedActorSystem system) : Serializer(system)
{
    public override int Identifier => 1001;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => JsonSerializer.SerializeToUtf8Bytes((Upload)obj);

    public override object FromBinary(byte[] bytes, Type type) =>
        JsonSerializer.Deserialize<Upload>(bytes) ?? throw new JsonException("An upload cannot be null.");
}
