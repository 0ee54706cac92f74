using System.Text.Json;
using System.Text.Json.Serialization;

namespace Field.Appliance.Collecting;

/// <summary>What the office reads of a crew's messages.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(CrewStatus))]
[JsonSerializable(typeof(CrewFolder.ExportManifest))]
internal sealed partial class ReceivedJson : JsonSerializerContext;
