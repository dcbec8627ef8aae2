//! Clusters of shapes.
