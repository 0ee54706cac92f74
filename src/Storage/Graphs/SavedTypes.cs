using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Field.Storage.Graphs;

/// <summary>All that a saved object may come to hold, found from its type and not from what some line happens to put in it.</summary>
internal static class SavedTypes
{
    /// <summary>Each type with the first field that leads to it, and a foreign one with every such field.</summary>
    /// <param name="surroundings">These are not looked into.</param>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Kept.xml keeps our types whole.")]
    public static List<(TypeShape Shape, string Field)> Under(Type root, params Type[] surroundings)
    {
        Type[] kinds = [.. root.Assembly.GetTypes().Where(type => !type.IsAbstract && !type.IsGenericType).OrderBy(type => type.FullName)];
        HashSet<Type> seen = [.. surroundings];
        List<(TypeShape, string)> found = [];
        Visit(TypeShape.Of(root), "");
        return found;

        void Visit(TypeShape shape, string field)
        {
            // What an interface or an abstract record of ours stands for is saved as the kind that it is.
            if (shape.Type.IsAbstract && shape.Type.Assembly == root.Assembly)
            {
                foreach (Type kind in kinds.Where(shape.Type.IsAssignableFrom))
                    Visit(TypeShape.Of(kind), field);
                return;
            }
            if (shape.Form != Form.Foreign && !seen.Add(shape.Type))
                return;
            found.Add((shape, field));
            if (shape.Form is Form.Optional or Form.Array)
                Visit(shape.Item, field);
            if (shape.Form is Form.Collection)
            {
                Visit(shape.Collection.Key ?? shape.Collection.Item, field);
                Visit(shape.Collection.Item, field);
            }
            foreach ((FieldInfo each, TypeShape its) in shape.Form is Form.Value or Form.Entity ? shape.Fields : [])
                Visit(its, $"{shape.Type.Name}.{each.Name}");
        }
    }

    /// <summary>
    /// Makes an instance, reads and sets each of its fields, and says what it found. Two builds of one source must say the same, so a
    /// member that the native compiler has dropped shows here and not in the truck.
    /// </summary>
    public static string Exercise(TypeShape shape)
    {
        object? sample = Sample(shape);
        string found = shape.Form switch
        {
            Form.Plain => $"{shape.BytesOf(sample!).Length} bytes",
            Form.Collection => $"{sample!.GetType().Name}, {shape.Collection.HasUsualComparer(sample)}",
            Form.Value or Form.Entity => $"{shape.Constants.Length} constants, {string.Join(' ', shape.Fields.Select(Refill))}",
            _ => "",
        };
        bool isNamed = shape.IsStruct || shape.Form == Form.Foreign || GraphReader.Named(shape.Type.AssemblyQualifiedName!) == shape.Type;
        return $"{shape.Type}: {shape.Form} {found}{(isNamed ? "" : ", not found by name")}";

        string Refill((FieldInfo Field, TypeShape Shape) each)
        {
            each.Field.SetValue(sample, Sample(each.Shape));
            return $"{each.Field.Name}={each.Field.GetValue(sample)?.GetType().Name}";
        }
    }

    private static object? Sample(TypeShape shape)
    {
        switch (shape.Form)
        {
            case Form.Foreign: return null;
            case Form.Text: return "";
            case Form.Optional: return Sample(shape.Item);
            case Form.Array:
                Array items = Array.CreateInstanceFromArrayType(shape.Type, 1);
                items.SetValue(Sample(shape.Item), 0);
                return items.GetValue(0) is null ? Array.CreateInstanceFromArrayType(shape.Type, 0) : items;
            case Form.Collection:
                CollectionShape collection = shape.Collection;
                object? key = collection.Key is null ? null : Sample(collection.Key);
                object? item = Sample(collection.Array ?? collection.Item);
                return collection.With(collection.Empty(), key, item);
            default: return shape.Blank();
        }
    }
}
