using System.Text.Json.Serialization;

namespace Field.Appliance.Link;

/// <summary>The notes that the outbox keeps.</summary>
[JsonSerializable(typeof(Dictionary<string, LinePacker.Packed>), TypeInfoPropertyName = "PackedLines")]
[JsonSerializable(typeof(long))]
[JsonSerializable(typeof(LinkSender.Tally))]
internal sealed partial class NoteJson : JsonSerializerContext;
